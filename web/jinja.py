"""Jinja for one language, with less to do on each request. Its pages are the same as plain Jinja's, byte for byte."""

from collections.abc import MutableMapping
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.visitor import NodeTransformer
from markupsafe import Markup, escape

from language import Text


class _ChoosePhrases(NodeTransformer):
    """Turns ``t("甲", "A")`` into a constant, which Jinja then escapes once and joins to the markup around it."""

    def __init__(self, language: str) -> None:
        self._language = language

    def visit_Call(self, node: nodes.Call) -> nodes.Node:
        phrases = [each.value for each in node.args if isinstance(each, nodes.Const)]
        is_t = isinstance(node.node, nodes.Name) and node.node.name == "t"
        if is_t and len(phrases) == 2 and not (node.kwargs or node.dyn_kwargs):
            phrase = Text(*phrases).say(self._language)
            return nodes.Const(phrase, lineno=node.lineno, environment=node.environment)
        return self.generic_visit(node)


class _Compiler(CodeGenerator):
    environment: "PageEnvironment"

    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:
        super().visit_Template(_ChoosePhrases(self.environment.language).visit(node), frame)

    def visit_Call(self, node: nodes.Call, frame: Frame, forward_caller: bool = False) -> None:
        """Calls directly. Asking first whether a function wants the context costs more than most macros do."""
        self.visit(node.node, frame)
        self.write("(*()")  # Jinja writes a comma before each argument
        self.signature(node, frame, {"caller": "caller"} if forward_caller else None)
        self.write(")")

    def _output_child_pre(self, node: nodes.Expr, frame: Frame, finalize: Any) -> None:
        self.write("environment.html(")

    def _output_child_post(self, node: nodes.Expr, frame: Frame, finalize: Any) -> None:
        self.write(")")


class PageEnvironment(jinja2.Environment):
    """Always escapes. Set the globals before loading a template, and give none of them ``pass_context``."""

    code_generator_class = _Compiler

    def __init__(self, language: str, loader: jinja2.BaseLoader) -> None:
        self.language = language
        super().__init__(
            loader=loader,
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            finalize=self.say,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )

    def say(self, value: Any) -> Any:
        return value.say(self.language) if isinstance(value, Text) else "" if value is None else value

    def html(self, value: Any) -> str:
        """``escape(say(value))``, without making a ``Markup`` of each piece only to join them."""
        if type(value) is Markup:
            return value
        if type(value) is not str and type(value := self.say(value)) is not str:
            return escape(value)
        escaped: str = value.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return escaped.replace('"', "&#34;").replace("'", "&#39;")

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """Every import and include copies them, which is slow for Jinja's ChainMap."""
        return {**self.globals, **(d or {})}
