"""What a plan tells one unit to do: a schedule, a table or a tree."""
