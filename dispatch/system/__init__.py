"""Frozen, validated data about a power system, and the independent checker of schedules."""
