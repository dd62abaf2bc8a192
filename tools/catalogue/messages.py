"""The messages that Python source marks for translation, and the sentences that it has failed to mark."""

import ast
import re
from collections.abc import Iterator

# Calls that make a message of some of their arguments, as with xgettext's keywords.
ALL, FIRST, SECOND = slice(None), slice(1), slice(1, 2)
MARKING_CALLS = {
    **dict.fromkeys(["Message", "warn", "say", "word", "label"], FIRST),
    **dict.fromkeys(["plural", "Refusal", "Waiting", "Incomplete", "NotOurs", "LeftOut", "NothingTraded"], ALL),
    **dict.fromkeys(["Amount", "AmountOrZero", "Choice", "Number", "Pairs", "Percent", "Size", "Text"], ALL),
    **dict.fromkeys(["ApprovalWarning", "check", "less", "lock_action", "require", "require_person"], SECOND),
}
# Text that is given to these is translated by Django, or is not for users.
OTHER_CALLS = re.compile(r"_|n?p?gettext(_lazy|_noop)?|compile|words|execute|exception|warning|(?!Validation)\w+Error")
NOT_SHOWN = "# not shown"  # ends a line whose text only looks like a sentence for users
WORD = re.compile(r"(?:^| )[A-Za-z][a-z]+(?:[.,:?]? |[.?]?$)")


def messages_in(source: str) -> set[str]:
    """The templates of its messages, and the values of its `TextChoices`, which messages name as states."""
    tree = ast.parse(source)
    marked = [text for _, text in _marked(tree)] + list(_states(tree))
    return {str(text.value) for text in marked if text.value}


def faults_in(source: str) -> list[tuple[int, str]]:
    """Each line with a sentence that is not marked, or with a message that lacks one of its values."""
    tree, lines = ast.parse(source), source.splitlines()
    marked = {text for _, text in _marked(tree)}
    unmarked = {node.lineno for node in _prose(tree) if node not in marked}
    faults = {(n, "The sentence is not a marked message.") for n in unmarked if not lines[n - 1].endswith(NOT_SHOWN)}
    for scope in ast.walk(tree):
        if isinstance(scope, ast.FunctionDef):
            faults.update(_lacking_values(scope))
    return sorted(faults)


def _lacking_values(function: ast.FunctionDef) -> Iterator[tuple[int, str]]:
    """Values that are passed with `**` are taken to be any of the function's other strings and keywords."""
    others = {node.value for node in ast.walk(function) if isinstance(node, ast.Constant)}
    others |= {node.arg for node in ast.walk(function) if isinstance(node, ast.keyword)}
    for call, text in _marked(function):
        given = {keyword.arg for keyword in call.keywords}
        for name in set(re.findall(r"\{(\w+)", str(text.value))) - given - (others if None in given else set()):
            yield call.lineno, f"The message has no value for {name}."


def _marked(tree: ast.AST) -> Iterator[tuple[ast.Call, ast.Constant]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and _name(node) in MARKING_CALLS:
            arguments = node.args[MARKING_CALLS[_name(node)]]
            arguments += [keyword.value for keyword in node.keywords if keyword.arg == "ask"]
            yield from ((node, text) for argument in arguments for text in _texts(argument))


def _states(tree: ast.AST) -> Iterator[ast.Constant]:
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef) and "models.TextChoices" in map(ast.unparse, node.bases):
            for choice in node.body:
                if isinstance(choice, ast.Assign) and isinstance(choice.value, ast.Tuple):
                    yield from (word for word in _texts(choice.value.elts[0]) if "_" not in str(word.value))


def _texts(node: ast.expr) -> list[ast.Constant]:
    if isinstance(node, ast.IfExp):
        return _texts(node.body) + _texts(node.orelse)
    return [node] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _prose(node: ast.AST) -> Iterator[ast.expr]:
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Assert() | ast.keyword(arg="help_text"):
            pass
        case ast.Call() if OTHER_CALLS.fullmatch(_name(node)):
            pass
        case ast.JoinedStr(values=parts):
            text = "".join(str(part.value) if isinstance(part, ast.Constant) else "{}" for part in parts)
            if WORD.search(text) and " " in text and "<" not in text:
                yield node
        case ast.Constant(value=str(text)):
            if WORD.search(text) and " " in text and text.endswith((".", "?")):
                yield node
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _prose(child)


def _name(call: ast.Call) -> str:
    return ast.unparse(call.func).rpartition(".")[2]
