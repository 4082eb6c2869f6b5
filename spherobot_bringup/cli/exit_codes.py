"""The one table of exit codes."""

from spherobot_planners.errors import GoalOutsideMap, InputError, StartOutsideMap

SUCCESS, FAILURE, BAD_INPUT = 0, 1, 2

# Every other failure, such as an occupied goal or a partial mission, is FAILURE.
_CODES: dict[type[BaseException], int] = {
    InputError: BAD_INPUT,
    StartOutsideMap: BAD_INPUT,
    GoalOutsideMap: BAD_INPUT,
    KeyboardInterrupt: 130,  # as a shell reports SIGINT
    BrokenPipeError: 141,  # and SIGPIPE
}


def exit_code(error: BaseException | None) -> int:
    if error is None:
        return SUCCESS
    return next((code for kind, code in _CODES.items() if isinstance(error, kind)), FAILURE)
