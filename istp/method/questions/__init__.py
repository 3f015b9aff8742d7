"""What can be asked beside the plan itself: a file per question."""
