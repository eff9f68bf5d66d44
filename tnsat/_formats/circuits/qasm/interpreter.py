"""Runs an OpenQASM program's classical part, and records the gates that it applies."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from tnsat._formats.circuits.qasm import declarations, variables
from tnsat._formats.circuits.qasm.calls import Calls
from tnsat._formats.circuits.qasm.expression import integer, value, values
from tnsat._formats.circuits.qasm.gates import Definition, Library
from tnsat._formats.circuits.qasm.loops import Forecast, can_leave, is_foreseeable, loop_scopes
from tnsat._formats.circuits.qasm.plain_calls import PlainCalls
from tnsat._formats.circuits.qasm.registers import Registers, sized_name
from tnsat._formats.circuits.qasm.scope import Program, Scope
from tnsat._formats.circuits.qasm.source import Includes, Source
from tnsat._formats.circuits.qasm.statements import Parser, Statement
from tnsat._formats.circuits.qasm.subroutines import bind, passed
from tnsat._formats.circuits.qasm.syntax import NAME, split_list, unreadable
from tnsat._formats.circuits.qasm.values import Unknown, Value, as_integer, real
from tnsat._formats.circuits.recorder import Place, Recorder
from tnsat._model.budget import Budget
from tnsat._model.circuit import Circuit, Gate, counted
from tnsat._model.errors import InputError

MAX_OPEN_ENDED = 250_000
"""Turns of `while` loops and calls of subroutines, whose number no forecast can give."""

_ALIAS = re.compile(rf"let\s+({NAME})\s*=(.*)", re.S)
_REMEMBERED = 4096
_TOO_DEEP = "calls, blocks and expressions are together nested past the limit of Python's stack"


class _Jump(NamedTuple):
    """A `break`, a `continue` or a `return` on its way out, with the scope in which it stood."""

    statement: Statement
    scope: Scope


class _End(Exception):
    """The program has met `end`."""


class _Failed(Exception):
    """An error in a subroutine. Its caller must not take it for a value that is merely unknown."""


class _Interpreter:
    def __init__(self, text: str, name: str, budget: Budget | None) -> None:
        self.registers = Registers()
        self.recorder = Recorder(budget, self.registers.label)
        self.source = Source(text, name, self.recorder)
        self.current = Statement("", self.source, 0, None)
        self.program = Program(self.source.implied_version(), self.note)
        self.everywhere = Scope(self.program)
        self.library = Library(self.program, self.foreign_gate)
        self.includes = Includes(name, self.recorder)
        self.calls = Calls(self.recorder, self.registers, self.everywhere, self.block)
        self.forecast = Forecast(self.registers, self.recorder.pace)
        self.foreseen = False
        self.open_ended = 0

    def place(self) -> Place:
        return self.current.source.place(self.current.start)

    def note(self, cause: str) -> None:
        self.recorder.note(cause, self.place())

    def file(self, source: Source) -> None:
        recorder = self.recorder
        # Long files repeat their lines, and a call means the same until another kind of statement.
        made: dict[str, list[Gate]] = {}
        plain = PlainCalls(self.library, self.registers, self.everywhere, recorder)
        for statement in Parser(source, self.library, recorder.pace, plain.add):
            if statement.kind not in ("call", "barrier"):
                plain.forget()
            if statement.kind != "call" or recorder.measured or len(made) > _REMEMBERED:
                made.clear()
            if made and (gates := made.get(statement.parts.text)):
                self.current = statement
                recorder.repeat(gates)
                continue
            start, effects = len(recorder.gates), (recorder.resets, self.open_ended)
            self.run(statement, self.everywhere)
            if effects != (recorder.resets, self.open_ended):
                made.clear()
            elif statement.kind == "call" and statement.parts.call.name != "gphase":
                made[statement.parts.text] = recorder.gates[start:]

    def block(self, statements: Sequence[Statement], scope: Scope) -> _Jump | None:
        for statement in statements:
            if jump := self.run(statement, scope):
                return jump
        return None

    def run(self, statement: Statement, scope: Scope) -> _Jump | None:
        if scope.wires is None:  # What goes wrong in a gate's body is told of its call.
            self.current = statement
        kind = statement.kind
        if kind == "call":
            self.calls.call(statement, scope)
            return None
        self.recorder.pace.step()
        if kind in ("break", "continue", "return"):
            return _Jump(statement, scope)
        if kind == "block":
            return self.block(statement.body, scope.inner())
        if kind == "if":
            holds = value(statement.parts, scope, real, truncate=True)
            return self.block(statement.body if holds else statement.other, scope.inner())
        if kind == "switch":
            return self.block(self.case(statement, scope), scope.inner())
        if kind in ("for", "while"):
            return (self.for_loop if kind == "for" else self.while_loop)(statement, scope)
        self.simple(statement, scope)
        return None

    def simple(self, statement: Statement, scope: Scope) -> None:
        kind, parts = statement.kind, statement.parts
        if kind == "declare":
            variables.declare(parts, scope, self.measure)
        elif kind == "assign":
            variables.assign(parts, scope, self.measure)
        elif kind == "evaluate":
            variables.right_side(parts, "", None, scope, self.measure)
        elif kind == "creg":
            variables.declare_creg(sized_name(parts, kind)[0], scope)
        elif kind in ("reset", "barrier"):
            self.reset_or_barrier(statement, scope)
        elif kind == "pragma":
            self.calls.matrix(parts, scope)
        elif kind == "let":
            if not (match := _ALIAS.fullmatch(parts)):
                raise unreadable(parts)
            self.registers.alias(match[1], match[2], scope)
        elif kind == "end":
            raise _End
        else:
            self.declaration(statement)

    def declaration(self, statement: Statement) -> None:
        kind, parts = statement.kind, statement.parts
        if kind == "OPENQASM":
            version = declarations.stated_version(parts)
            if statement.source is self.source:
                self.program.version = version
        elif kind == "include":
            if not self.library.include(path := declarations.included_path(parts)):
                self.file(self.includes.enter(path, statement.source))
                self.includes.leave()
        elif kind == "opaque":
            declarations.check_opaque(parts)
        elif kind == "gate":
            found = declarations.gate_definition(statement, self.everywhere, self.forecast)
            # Qiskit's writer defines its GlobalPhaseGate as nothing at all.
            if found.name != "global_phase" or found.qubits or found.body:
                self.library.own[found.name] = found
        elif kind == "def":
            self.program.subroutines[parts[0]] = partial(self.subroutine, statement)
        else:
            self.registers.declare(*sized_name(parts, kind), self.everywhere)

    def foreign_gate(self, text: str) -> Definition:
        """The definition of another writer's gate, in terms of the table's gates alone."""
        source = Source(text, self.source.name, self.recorder)
        [statement] = Parser(source, Library(self.program, self.foreign_gate), self.recorder.pace)
        return declarations.gate_definition(statement, self.everywhere, self.forecast)

    def measure(self, operands: str, scope: Scope) -> None:
        if scope.wires is not None:
            raise InputError("not a unitary: a gate's body holds a measurement")
        for operand in split_list(operands):
            self.recorder.measure(self.registers.qubits(operand, scope)[0], self.place())

    def reset_or_barrier(self, statement: Statement, scope: Scope) -> None:
        operands, places = statement.parts
        if scope.wires is None:
            groups = [self.registers.qubits(text, scope)[0] for text in operands]
        else:
            groups = [[scope.wires[place] for place in places]]
        for qubits in groups if statement.kind == "reset" else ():
            # A reset in a gate's body is how Qiskit writes `initialize`.
            self.recorder.reset(qubits, self.place(), prepares=scope.wires is not None)

    def case(self, switch: Statement, scope: Scope) -> Sequence[Statement]:
        chosen = integer(switch.parts, scope)
        for case in switch.body:
            if case.kind == "case" and chosen in values(case.parts, scope, as_integer, True):
                return case.body
        return next((case.body for case in switch.body if case.kind == "default"), ())

    def turn(self, loop: Statement, scope: Scope) -> _Jump | None:
        """The jump that ends the loop, if there is one."""
        before = len(self.recorder.gates)
        jump = self.block(loop.body, scope.inner())
        if scope.wires is None and not jump:
            self.current = loop
        if len(self.recorder.gates) == before:
            self.recorder.idle()
        return None if jump and jump.statement.kind == "continue" else jump

    def for_loop(self, loop: Statement, scope: Scope) -> _Jump | None:
        outer = self.foreseen
        if not outer and is_foreseeable(loop.body):
            self.recorder.expect(self.forecast.size([loop], scope))
            self.foreseen = True
        turns, scopes = loop_scopes(loop, scope)
        if not self.foreseen and not can_leave(loop.body):
            self.recorder.expect(turns)
        jump = next(filter(None, (self.turn(loop, inner) for inner in scopes)), None)
        self.foreseen = outer
        return jump if jump and jump.statement.kind == "return" else None

    def while_loop(self, loop: Statement, scope: Scope) -> _Jump | None:
        while value(loop.parts, scope, real, truncate=True):
            self.count_open_ended()
            if jump := self.turn(loop, scope):
                return jump if jump.statement.kind == "return" else None
        return None

    def count_open_ended(self) -> None:
        self.open_ended += 1
        if self.open_ended > MAX_OPEN_ENDED:
            what = "turns of `while` loops and calls of subroutines"
            raise InputError(f"the program is past the limit of {MAX_OPEN_ENDED:,} {what}")

    def subroutine(self, definition: Statement, arguments: Sequence[str], caller: Scope) -> Value:
        name, parameters, returned = definition.parts
        if caller.wires is not None:
            raise InputError(f"a gate's body cannot call the subroutine {name}")
        if len(arguments) != len(parameters):
            wanted = counted(len(parameters), "argument")
            raise InputError(f"{name} takes {wanted}, not {len(arguments)}")
        self.count_open_ended()
        inner, calling = self.everywhere.inner(closed=True), self.current
        result: Value = Unknown(f"{name} returns no value")
        try:
            bind(parameters, arguments, caller, inner, self.registers, self.measure)
            jump = self.block(definition.body, inner.inner())
            if jump and (text := jump.statement.parts).strip():
                type = variables.declared_type(returned, inner) if returned else None
                result = variables.right_side(text, name, type, jump.scope, self.measure)
                result = passed(text, result, type) if type else result
        except InputError as error:
            raise _Failed(error.cause) from None
        self.current = calling
        return result


def parse_qasm(
    text: str, name: str, budget: Budget | None = None, *, quiet: bool = False
) -> Circuit:
    """The circuit in a file's text. Qubits are numbered in the order of their declaration."""
    interpreter = _Interpreter(text, name, budget)
    try:
        interpreter.file(interpreter.source)
    except _End:
        pass
    except (InputError, RecursionError, _Failed) as error:
        if isinstance(error, InputError) and error.line:
            raise
        cause = _TOO_DEEP if isinstance(error, RecursionError) else str(error)
        raise InputError(cause, *interpreter.place()()) from None
    if not interpreter.registers.count:
        raise InputError("declares no qubits", name)
    return interpreter.recorder.finished(interpreter.registers.count, quiet=quiet)
