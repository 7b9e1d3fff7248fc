"""An operation's page of the manual."""

from dipstudio.core.operation import Operation
from dipstudio.core.parameters import REQUIRED, Parameter
from dipstudio.ops.wording import help_words
from dipstudio.solutions.elements import Element, Equation, Paragraph, Title


def default_text(parameter: Parameter) -> str:
    if parameter.default is REQUIRED:
        return "required"
    default = parameter.default
    if isinstance(default, list | tuple):
        default = ", ".join(map(str, default)) or "none"
    return f"default {'auto' if default is None else str(default).lower()}"


def operation_page(operation: Operation) -> list[Element]:
    made: list[Element] = [Title(operation.title)]
    for paragraph in help_words(operation, operation.help).split("\n\n"):
        if paragraph.startswith(" "):
            made += [Equation(line.strip(), display=True) for line in paragraph.splitlines()]
        else:
            made.append(Paragraph(" ".join(paragraph.split())))
    for each in operation.parameters.values():
        made += [Title(each.label, 2), *[Paragraph(each.help)] * bool(each.help)]
        made.append(Paragraph(f"{each.name}: {each.kind.describe()}; {default_text(each)}", True))
    name = operation.name
    return [*made, Title("In scripts", 2), Paragraph(f"dip.ops.{name}(image, …), or -s {name}")]
