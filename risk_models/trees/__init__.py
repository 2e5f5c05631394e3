"""Fault trees and event trees: Boolean logic, compiled once to decision diagrams and then solved exactly."""
