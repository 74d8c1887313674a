"""Front ends, and feature storage."""
