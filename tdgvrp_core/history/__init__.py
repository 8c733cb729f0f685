"""Internal: many days together. Reports on them, a customer's statement, and a study of another fleet."""
