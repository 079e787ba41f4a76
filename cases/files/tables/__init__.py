"""Any file or DataFrame, as columns of text that remember their place."""
