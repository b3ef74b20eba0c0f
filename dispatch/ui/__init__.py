"""The planner's page: `draft` edits a study's files, `parts` are widgets, `views` are screens."""
