"""A plan as the control room needs it: rounded figures, and instructions by time."""

from dispatch.reporting.timetable.instructions import instruction_table
from dispatch.reporting.timetable.section import timetable_section
from dispatch.reporting.timetable.setpoints import timetable_table

__all__ = ["instruction_table", "timetable_section", "timetable_table"]
