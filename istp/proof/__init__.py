"""What makes an answer trusted: the check of its plan, and the bound on its value."""
