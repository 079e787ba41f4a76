"""Follow a policy through every price that it may meet, and book what each move earns."""
