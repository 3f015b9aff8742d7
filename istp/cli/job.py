"""The course that every command on one problem takes: read, work, print."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from istp.cli import background, streams
from istp.cli.progress import Display
from istp.method.pipeline import Pipeline
from istp.model.clock import Clock
from istp.model.errors import EXIT_CODES
from istp.model.options import Options
from istp.model.results import Result
from istp.output import json_text
from istp.reading.context import Context, ReadingChoices
from istp.reading.load import read_problem


class Job:
    """One command's run, under the flags that click has parsed."""

    def __init__(self, file: str, flags: Mapping[str, Any]) -> None:
        self.file, self.flags = file, flags
        self.choices = {f.name: flags[f.name] for f in fields(Options) if f.name in flags}
        self.display = Display(flags["quiet"])
        self.clock = Clock(Options(**self.choices).time_limit, self.display.hear)
        reading = {name: flags[name] for name in ReadingChoices.__annotations__ if name in flags}
        self.context = Context(**reading, clock=self.clock)

    def run(self, work: Callable[[Pipeline], Result]) -> int:
        """Print what `work` makes of the problem, and return the exit code."""
        with self.display:
            result = background.run(
                lambda: work(self._pipeline()), self.clock, self.display.refresh
            )
        start = self.clock.elapsed()
        self._print(result)
        self.clock.record("printing", start)
        if self.flags["verbose"]:
            for activity, seconds in self.clock.timings:
                streams.err("time", f"{seconds:8.3f} s  {activity}")
        return EXIT_CODES[result.status]

    def warn(self) -> None:
        """Print the warnings that reading has gathered since the last call."""
        warnings = self.context.faults.warnings
        for warning in () if self.flags["quiet"] else warnings:
            streams.err("warning", warning)
        warnings.clear()

    def _pipeline(self) -> Pipeline:
        problem = read_problem(self.file, self.context)
        self.warn()
        return Pipeline(problem, clock=self.clock, **self.choices)

    def _print(self, result: Result) -> None:
        if self.flags["format"] == "json":
            streams.out(json_text.render(result.to_dict()))
        else:
            from istp.output.layout import lay_out

            streams.show(lay_out(result))
