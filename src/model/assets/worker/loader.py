"""Compiles a model's files once, and runs them afresh for each run with only the permitted imports."""

from __future__ import annotations

import ast
import builtins
import sys
from types import CodeType, ModuleType

from failures import COMPILE, INTERFACE, ROUND, TYPE_CHECKING, Failure, Watch

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, NoReturn


def count_rounds(tree: ast.Module) -> set[str]:
    """Makes every loop call ROUND. Returns the names of the modules that the tree imports."""
    imported: set[str] = set()
    pending: list[ast.AST] = [tree]
    while pending:
        node = pending.pop()
        for field in ("body", "orelse", "finalbody", "handlers", "cases"):
            pending += getattr(node, field, ())
        if isinstance(node, (ast.While, ast.For)):
            name = ast.copy_location(ast.Name(ROUND, ast.Load()), node)
            call = ast.copy_location(ast.Call(name, [], []), node)
            node.body.insert(0, ast.copy_location(ast.Expr(call), node))
        elif isinstance(node, ast.Import):
            imported.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            imported.add(node.module)
    return imported


class Loader:
    def __init__(self, setup: dict[str, Any]) -> None:
        self.files: list[dict[str, str]] = setup["files"]
        self.libraries: dict[str, str] = setup["libraries"]
        self.is_golden: bool = setup["is_golden"]
        self.standard_modules: list[str] = setup["standard_modules"]
        self.own_modules = {file["module"] for file in self.files}
        self.builtins = dict(vars(builtins))
        if not self.is_golden:
            self.builtins.update({name: self.refusal(name) for name in setup["outside_builtins"]})
        self.builtins.update(__import__=self.import_module, print=lambda *_values, **_options: None)
        self.watch = Watch(setup, self.builtins)
        self.code: dict[str, CodeType] = {}
        self.roots: list[str] = []  # The modules that no other imports.
        self.modules: dict[str, ModuleType | None] = {}  # Of the run in hand; None while one loads.

    def refusal(self, name: str) -> Callable[..., NoReturn]:
        return lambda *_values, **_options: self.watch.forbid(f"a model may not call {name}()")

    def compile_files(self) -> None:
        imported: set[str] = set()
        self.watch.in_call = False  # For a syntax error, Python tries to open the file.
        for file in self.files:
            name, path = file["module"], file["path"]
            try:
                tree = ast.parse(file["text"], path)
                imported |= count_rounds(tree) - {name}
                self.code[name] = compile(tree, path, "exec", dont_inherit=True)
            except SyntaxError as error:
                text = f"{type(error).__name__}: {error.msg}"
                raise Failure(COMPILE, text, path, error.lineno or 0, error.offset or 0) from None
            except (ValueError, RecursionError) as error:
                raise Failure(COMPILE, f"{type(error).__name__}: {error}", path) from None
        self.watch.in_call = True
        self.roots = [name for name in self.code if name not in imported] or list(self.code)[:1]

    def import_module(
        self,
        name: str,
        _globals: object = None,
        _locals: object = None,
        names: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType | None:
        # A list comes from no statement: CPython's own code needs a module, and takes it from sys.modules.
        if type(names) is list:
            __import__(name)
            return None
        if level == 0 and (name in self.libraries or name in self.own_modules):
            return self.load(name)
        if level == 0 and (self.is_golden or name.partition(".")[0] in self.standard_modules):
            return __import__(name, fromlist=names)
        self.watch.forbid(f"a model may not import '{'.' * level}{name}'")

    def load(self, name: str) -> ModuleType:
        if name in self.modules:
            return self.modules[name] or self.watch.forbid(f"the module '{name}' is in an import cycle")
        if name not in self.code:
            self.code[name] = compile(self.libraries[name], f"<{name}>", "exec", dont_inherit=True)
        module = ModuleType(f"model.{name}")
        vars(module)["__builtins__"] = self.builtins
        sys.modules[module.__name__] = module  # `dataclasses` looks for it there.
        self.modules[name] = None
        try:
            exec(self.code[name], vars(module))
        finally:
            del self.modules[name]
        self.modules[name] = module
        return module

    def load_class(self, handlers: Sequence[str]) -> type:
        """Runs the modules anew, and returns the class that has one of the handlers."""
        if not self.roots:
            self.compile_files()
        self.modules = {}
        roots = [self.load(name) for name in self.roots]
        classes = own_classes(roots, handlers)
        classes = classes or own_classes([module for module in self.modules.values() if module], handlers)
        classes = [one for one in classes if not any(one in other.__mro__[1:] for other in classes)]
        path = self.code[self.roots[0]].co_filename
        if not classes:
            raise Failure(INTERFACE, f"no class has a method '{handlers[0]}'", path)
        if len(classes) > 1:
            names = ", ".join(one.__name__ for one in classes)
            raise Failure(INTERFACE, f"several classes have a method '{handlers[0]}': {names}", path)
        return classes[0]


def own_classes(modules: list[ModuleType], handlers: Sequence[str]) -> list[type]:
    found = {
        id(value): value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, type)
        and value.__module__ == module.__name__
        and any(hasattr(value, handler) for handler in handlers)
    }
    return list(found.values())
