"""One module for each family of the paper's constraints. Each fills the block of its name."""
