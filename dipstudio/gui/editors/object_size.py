"""The editor for the size of the objects to be found."""

from dipstudio.core.parameters.objects import ObjectSize
from dipstudio.gui.editors.base import edits
from dipstudio.gui.editors.number import NumberEditor


@edits(ObjectSize)
class ObjectSizeEditor(NumberEditor):
    presentation = "outline"
