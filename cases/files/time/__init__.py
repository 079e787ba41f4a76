"""From a table's times to steps."""
