"""SymPy expressions as formulas. Only someone who has given one gets SymPy imported."""

from typing import Any

from sympy import Symbol
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from ._library import InputError


class FormulaPrinter(StrPrinter):  # type: ignore[misc]
    """SymPy's own text, but for what hamsim spells otherwise or would misread."""

    def call(self, name: str, arguments: Any) -> str:
        return f"{name}({', '.join(self._print(argument) for argument in arguments)})"

    def joined(self, operator: str, terms: Any) -> str:
        return "(" + f" {operator} ".join(f"({self._print(term)})" for term in terms) + ")"

    def plain_name(self, name: str) -> str:
        if not name.isidentifier():
            raise InputError(f"the symbol {name!r} needs a name of letters, digits and _")
        return name

    def refuse(self, part: Any) -> str:
        raise InputError(f"a formula cannot hold {part}")

    _print_ImaginaryUnit = _print_NaN = _print_Infinity = _print_NegativeInfinity = refuse
    _print_ComplexInfinity = _print_Derivative = _print_Integral = _print_Quantity = refuse

    def _print_Symbol(self, symbol: Any) -> str:
        return self.plain_name(symbol.name)

    def _print_Function(self, function: Any) -> str:
        if not isinstance(function, AppliedUndef):
            return self.call(type(function).__name__, function.args)
        if [str(argument) for argument in function.args] != ["t"]:
            self.refuse(f"the undefined function {function}")
        return self.plain_name(function.name)  # q(t), as dynamicsymbols makes it

    def _print_Float(self, number: Any) -> str:
        is_double = number._prec <= 53 and abs(number) < 1e308
        return repr(float(number)) if is_double else str(number)

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_Abs(self, function: Any) -> str:
        return self.call("abs", function.args)

    def _print_LatticeOp(self, function: Any) -> str:
        return self.call(type(function).__name__.lower(), function.args)

    def _print_Heaviside(self, function: Any) -> str:
        argument, at_zero = map(
            self._print, (function.args[0], function.func(0, *function.args[1:]))
        )
        return f"if({argument} == 0, {at_zero}, step({argument}))"

    def _print_Pow(self, power: Any, rational: bool = False) -> str:
        """In e^x, an e that is not declared would pass for Euler's number."""
        if str(power.base) in ("e", "E") and power.base.is_Symbol:
            return self.call("pow", power.args)
        return str(super()._print_Pow(power, rational))

    def _print_Not(self, condition: Any) -> str:
        plain = condition.to_nnf()
        return str(self.refuse(condition) if plain == condition else self._print(plain))

    _print_Xor = _print_Not

    def _print_Mod(self, remainder: Any) -> str:
        return self.joined("%", remainder.args)

    def _print_And(self, condition: Any) -> str:
        return self.joined("&&", condition.args)

    def _print_Or(self, condition: Any) -> str:
        return self.joined("||", condition.args)

    def _print_Relational(self, condition: Any) -> str:
        return f"{self._print(condition.lhs)} {condition.rel_op} {self._print(condition.rhs)}"

    def _print_Piecewise(self, pieces: Any) -> str:
        *cases, (last, always) = pieces.args
        if str(always) != "True":
            self.refuse("a Piecewise whose last condition is not True")
        text: str = self._print(last)
        for value, condition in reversed(cases):
            text = f"if({self._print(condition)}, {self._print(value)}, {text})"
        return text

    def _print_Sum(self, total: Any) -> str:
        text: str = self._print(total.function)
        for limits in total.limits:
            if (limits[2] - limits[1] + 1).is_negative:
                self.refuse("a Sum whose limits are reversed")
            index, first, last = map(self._print, limits)
            text = f"sum({text}, {index} = ({first})..({last}))"
        return text


def formula_text(expression: Any) -> str:
    names = [variable.name for variable in expression.atoms(Symbol, AppliedUndef)]
    for name in {name for name in names if names.count(name) > 1}:
        raise InputError(f"the expression has two different variables that are called {name}")
    return str(FormulaPrinter().doprint(expression))
