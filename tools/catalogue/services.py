"""The services' sentences, read from their syntax trees: f"{code} is new." is the pattern "{code} is new."."""

import ast
import re
from collections import Counter
from collections.abc import Iterator
from itertools import product

Part = str | ast.FormattedValue
Variant = tuple[Part, ...]

MOST_VARIANTS = 12
# Strings given to these are for machines or programmers.
SILENT_CALLS = re.compile(
    r"(re|logger|log|logging|cursor|os|settings)\..*|.*\.(execute|executemany|split|strftime|startswith|endswith)"
    r"|_|n?p?gettext(_lazy|_noop)?|format_html(_join)?|mark_safe|ContextVar|RawSQL|(?!Validation).*Error"
)
# Even a single word given to these is shown.
WORDY_CALLS = re.compile(
    r"(.*\.)?(record|require|check|translate_message)|_?(move|set_action_status|lock\w*)|Step(\.of)?|Number|Amount|Size|Percent|Text|Choice|Pairs"
)
# In screens, only what is given to these is in the language of record.
SPEAKING_CALLS = re.compile(r"Refusal|Waiting|translate_message|Done\.of|.*\.(record|require)")
WORDY_NAMES = {"label", "formula", "step", "event", "verb", "why", "state"}
NOT_PROSE = re.compile(
    r"^\S*\w[._]\w\S*$|\\|\(\?|\||<\w|%s|^\s*[A-Z]{3,} [A-Z(*\"{]|\b(SELECT|WHERE|FROM|JOIN|AND|NULL|AS)\b"
)


def sentences_in(source: str, *, is_screen: bool) -> set[str]:
    collector = _Collector(is_screen)
    collector.visit(ast.parse(source))
    return {text for node, texts in collector.found.items() if node not in collector.inlined for text in texts}


class _Collector(ast.NodeVisitor):
    def __init__(self, is_screen: bool) -> None:
        self.found: dict[ast.AST, list[str]] = {}
        self.inlined: set[ast.AST] = set()
        self._listening, self._wordy, self._in_enum = not is_screen, False, False
        self._locals: dict[str, ast.expr] = {}

    def visit_Expr(self, node: ast.Expr) -> None:
        if not isinstance(node.value, ast.Constant):  # a docstring
            self.generic_visit(node)

    def visit_Assert(self, node: ast.Assert) -> None:
        pass

    def visit_Compare(self, node: ast.Compare) -> None:
        pass

    def visit_Subscript(self, node: ast.Subscript) -> None:
        self.visit(node.value)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> None:
        outer, self._locals = self._locals, _assigned_once(node)
        for child in [*node.args.defaults, *node.body]:
            self.visit(child)
        self._locals = outer

    def visit_Assign(self, node: ast.Assign) -> None:
        for name, value in _pairs(node):
            self._visit_as(value, self._listening, name in WORDY_NAMES or self._in_enum)

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        is_enum = any(re.search("(StrEnum|TextChoices)$", ast.unparse(base)) for base in node.bases)
        for child in node.body:
            self._in_enum = is_enum and isinstance(child, ast.Assign)
            self.visit(child)
        self._in_enum = False

    def visit_Call(self, node: ast.Call) -> None:
        name = ast.unparse(node.func)
        if SILENT_CALLS.fullmatch(name):
            return
        listening = self._listening or bool(SPEAKING_CALLS.fullmatch(name))
        self._visit_as(node.func, self._listening, False)
        for argument in node.args:
            self._visit_as(argument, listening, bool(WORDY_CALLS.fullmatch(name)))
        for keyword in node.keywords:
            self._visit_as(keyword.value, listening, keyword.arg in WORDY_NAMES)

    def visit_Constant(self, node: ast.Constant) -> None:
        if isinstance(node.value, str):
            self._collect(node)

    def visit_JoinedStr(self, node: ast.JoinedStr) -> None:
        self._collect(node)
        for value in node.values:
            if isinstance(value, ast.FormattedValue):
                self._visit_as(value.value, self._listening, False)

    def _visit_as(self, node: ast.AST, listening: bool, wordy: bool) -> None:
        outer, self._listening, self._wordy = (self._listening, self._wordy), listening, wordy
        self.visit(node)
        self._listening, self._wordy = outer

    def _collect(self, node: ast.expr) -> None:
        if self._listening:
            texts = [_written(variant) for variant in self._variants(node) or []]
            self.found[node] = [text for text in texts if _is_prose(text, self._wordy)]

    def _variants(self, node: ast.expr) -> list[Variant] | None:
        """Every wording that the expression can have, if its words are in sight."""
        match node:
            case ast.Constant(value=str(text)):
                return [(text,)]
            case ast.JoinedStr(values=values):
                choices = [self._slot(v) if isinstance(v, ast.FormattedValue) else self._variants(v) for v in values]
                return [sum(choice, ()) for choice in product(*filter(None, choices))]
            case ast.IfExp(body=body, orelse=otherwise):
                first, second = self._variants(body), self._variants(otherwise)
                return first + second if first and second else None
            case ast.BinOp(left=left, op=ast.Mult()):
                return [(), *words] if (words := self._variants(left)) else None
            case ast.Name(id=name) if name in self._locals:
                return self._variants(self._locals[name])
        return None

    def _slot(self, slot: ast.FormattedValue) -> list[Variant]:
        match slot.value:
            case ast.Call(func=ast.Name(id="quoted")):
                return [('"', slot, '"')]
            case ast.BoolOp(op=ast.Or(), values=[*_, ast.Constant(value=str(otherwise)) as last]):
                self.inlined.add(last)
                return [(slot,), (otherwise,)]
        variants = self._variants(slot.value)
        if not variants or len(variants) > MOST_VARIANTS:
            return [(slot,)]
        source = self._locals.get(slot.value.id, slot.value) if isinstance(slot.value, ast.Name) else slot.value
        self.inlined.update(_wordings(source))
        return variants


def _wordings(node: ast.expr) -> Iterator[ast.expr]:
    match node:
        case ast.IfExp(body=body, orelse=otherwise):
            yield from (*_wordings(body), *_wordings(otherwise))
        case ast.BinOp(left=left):
            yield from _wordings(left)
        case _:
            yield node


def _pairs(node: ast.Assign) -> list[tuple[str, ast.expr]]:
    target, value = node.targets[-1], node.value
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple) and len(target.elts) == len(value.elts):
        return [(ast.unparse(name), each) for name, each in zip(target.elts, value.elts, strict=True)]
    return [(ast.unparse(target), value)]


def _assigned_once(function: ast.FunctionDef) -> dict[str, ast.expr]:
    nodes = list(ast.walk(function))
    stores = Counter(node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store))
    stores.update(node.arg for node in nodes if isinstance(node, ast.arg))
    pairs = [pair for node in nodes if isinstance(node, ast.Assign) for pair in _pairs(node)]
    return {name: value for name, value in pairs if stores[name] == 1}


def _written(variant: Variant) -> str:
    text, uses = "", Counter[str]()
    for part in variant:
        if isinstance(part, str):
            text += part
        elif not text.endswith("}"):  # nothing tells where one slot ends and its neighbour begins
            name = _name_of(part.value).strip("_").lower() or "value"
            uses[name] += 1
            is_grouped = part.format_spec is not None and "," in ast.unparse(part.format_spec)
            text += f"{{{name}{uses[name] if uses[name] > 1 else ''}{':,' * is_grouped}}}"
    return text.strip()


def _name_of(node: ast.expr) -> str:
    match node:
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return "it" if name == "self" else name
        case ast.Constant(value=str(name)) if name.isidentifier():
            return name
        case ast.Call(func=ast.Name(id="len")):
            return "count"
        case ast.Call(func=ast.Name() | ast.Attribute(attr="join" | "money" | "text"), args=[inner, *_]):
            return _name_of(inner)
        case ast.Call(func=inner) | ast.Subscript(value=inner) | ast.BinOp(left=inner) | ast.BoolOp(values=[inner, *_]):
            return _name_of(inner)
    return ""


def _is_prose(text: str, wordy: bool) -> bool:
    words = re.sub(r"\{\w+(:,)?\}", "0", text)
    if NOT_PROSE.search(text) or "{" in words or not re.search(r"(?<![\w/.-])[A-Za-z][a-z]+\b(?![/=_])", words):
        return False
    return wordy or " " in words or bool(re.fullmatch(r"[A-Z][a-z]+\.", words))
