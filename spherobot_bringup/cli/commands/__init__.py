"""One module for each command, listed in `parser.COMMANDS`.

A module has SUMMARY, USAGE, DESCRIPTION, EXAMPLES, `add_arguments(parser)` and
`execute(arguments) -> Outcome`. It imports numpy only inside `execute`, to keep `--help` quick.
"""
