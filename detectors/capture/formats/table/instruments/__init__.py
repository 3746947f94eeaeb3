"""Instruments whose header settles every column, so that nothing about them is guessed."""
