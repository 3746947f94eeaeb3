"""Shows the keywords that `takes_options` adds at run time, which the source does not spell out."""

import inspect
from typing import Any

import griffe


class RuntimeSignatures(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        if not any(each.callable_path.endswith(".takes_options") for each in func.decorators):
            return
        function = griffe.dynamic_import(func.path)
        assert func.docstring
        func.docstring.value = function.__doc__
        func.parameters = griffe.Parameters(
            *(
                griffe.Parameter(
                    each.name,
                    kind=griffe.ParameterKind[each.kind.name.lower()],
                    default=None if each.default is each.empty else repr(each.default),
                )
                for each in inspect.signature(function).parameters.values()
            )
        )
