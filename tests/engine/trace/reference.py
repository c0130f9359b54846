"""Gives a model its plain meaning, one replication at a time, by translating it into Python.

It knows only what programs.py writes: one statement to a line, indented by its depth.
"""
import ast
import functools
import math
import operator
import re
from typing import Any, Callable, Iterator


class Failure(Exception):
    """The replication fails."""


class Array:
    def __init__(self, items: Any) -> None:
        self.items = list(items)

    def position(self, index: Any) -> Any:
        if isinstance(index, slice):
            return slice(self.position(index.start), self.position(index.stop) + 1)
        if index != int(index) or not 1 <= index <= len(self.items):
            raise Failure
        return int(index) - 1

    def __getitem__(self, index: Any) -> Any:
        found = self.items[self.position(index)]
        return Array(found) if isinstance(index, slice) else found

    def __setitem__(self, index: Any, value: Any) -> None:
        self.items[self.position(index)] = value.items if isinstance(index, slice) else value

    def __add__(self, other: Any) -> "Array":
        others = other.items if isinstance(other, Array) else [other] * len(self.items)
        return Array(map(operator.add, self.items, others))


def copy(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(copy, value))
    return Array(map(copy, value.items)) if isinstance(value, Array) else value


def flatten(value: Any) -> list[float]:
    return [x for item in value.items for x in flatten(item)] if isinstance(value, Array) else [
        float(value)]


def span(counter: float, last: float) -> Iterator[float]:
    while counter <= last:
        yield counter
        counter += 1


def require(condition: float) -> None:
    if not condition:
        raise Failure


def zeros(count: int, *inner: int) -> Array:
    return Array(zeros(*inner) if inner else 0.0 for _ in range(count))


BUILTINS = {
    "Array": Array, "copy": copy, "span": span, "require": require, "zeros": zeros,
    "floor": lambda x: float(math.floor(x)), "sqrt": math.sqrt, "last": lambda a: a.items[-1],
    "sum": lambda a: functools.reduce(operator.add, flatten(a)),
    "sort": lambda a: Array(sorted(a.items)), "range": lambda n: Array(span(1.0, n)),
}

SPELLINGS = [(r"\} else if", "elif"), (r"\} else", "else"), (r"^ *\}$", ""), (r" \{$", ":"),
             (r"for (\w+) in (.*) : (.*):", r"for \1 in span(\2, \3):"),
             (r"require (.*)", r"require(\1)")]


def call(name: str, argument: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), [argument], [])


class Meaning(ast.NodeTransformer):
    """Arrays are values, and `where` looks only at the arm that it chooses."""

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        self.generic_visit(node)
        node.value = call("copy", node.value)
        return node

    def visit_List(self, node: ast.List) -> ast.AST:
        self.generic_visit(node)
        return call("Array", node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        name = getattr(node.func, "id")
        if name == "where":
            return ast.IfExp(*node.args)
        if re.fullmatch(r"f\d+", name):
            node.args = [call("copy", argument) for argument in node.args]
        return node


def interpreter(text: str, outputs: list[str]) -> Callable[[list[float]], list[float]]:
    """The outputs as a function of the uniforms `u`. It may raise Failure."""
    for pattern, spelling in SPELLINGS:
        text = re.sub(pattern, spelling, text, flags=re.MULTILINE)
    code = compile(ast.fix_missing_locations(Meaning().visit(ast.parse(text))), "model", "exec")

    def run(uniforms: list[float]) -> list[float]:
        variables: dict[str, Any] = {**BUILTINS, "u": Array(uniforms)}
        exec(code, variables)
        return [x for name in outputs for x in flatten(variables[name])]
    return run
