"""The errors that a user of tdgvrp can act on."""

from pathlib import Path

from pydantic import ValidationError


class InputError(ValueError):
    """A file, an instance or a setting cannot be used. The message names the cause, and the place when known."""

    def __init__(self, message: str, path: str | Path | None = None, line: int | None = None) -> None:
        super().__init__(message, path, line)
        self.message = message
        self.path = path
        self.line = line

    def __str__(self) -> str:
        place = [str(self.path)] if self.path is not None else []
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.message}" if place else self.message

    @classmethod
    def from_validation(
        cls, error: ValidationError, path: str | Path | None = None, line: int | None = None
    ) -> "InputError":
        """Restate pydantic's report as one sentence per fault."""
        faults = []
        for fault in error.errors():
            field = ".".join(str(part) for part in fault["loc"])
            if fault["type"] == "value_error":
                faults.append(fault["msg"].removeprefix("Value error, "))
            elif fault["type"] == "extra_forbidden":
                faults.append(f"{field} is not a known name")
            elif fault["type"] == "missing":
                faults.append(f"{field} is missing")
            else:
                rule = fault["msg"].replace("Input should", "it should")
                faults.append(f"{field or 'the value'} is {repr(fault['input'])[:60]}, but {rule}")
        return cls("; ".join(faults), path, line)


class PluginError(RuntimeError):
    """A plugin raised an exception or broke its contract."""

    def __init__(self, plugin: str, message: str) -> None:
        super().__init__(plugin, message)
        self.plugin = plugin
        self.message = message

    def __str__(self) -> str:
        return f"plugin '{self.plugin}' {self.message}"


class ContractError(AssertionError):
    """The contract tests found a fault in a plugin. The message says which."""
