"""Barrierwatch: an advisory operational risk monitor for oil and gas plants."""
