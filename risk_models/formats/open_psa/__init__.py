"""The Open-PSA Model Exchange Format (MEF): fault trees, event trees and their data, in and out."""
