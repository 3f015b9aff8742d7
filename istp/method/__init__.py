"""The mathematics: objectives, the pipeline of stages, and the check of every answer."""
