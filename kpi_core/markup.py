"""Getting XML ready to be parsed safely."""

import re

from lxml import etree

from kpi_core.findings import InputError

_FIRST_TAG = re.compile(rb"<!--.*?(?:-->|\Z)|<(\?xml\s|!DOCTYPE|[A-Za-z_])", re.DOTALL)
_HEAD = 4096
_DECLARATION = re.compile(rb"<\?xml\s[^>]*>")
# What DOS and careless copies leave at the end.
_PADDING, _SPACE = b"\0\x1a", b" \t\r\n"


def without_preamble(xml: bytes, what: str) -> tuple[bytes, bool]:
    """The XML, and whether text had to be cut from before it. Line numbers stay as they are."""
    start, is_declared = None, False
    # A log line before the declaration may hold something that looks like a tag.
    head, declared, _ = xml[:_HEAD].partition(b"<?xml version")
    first = len(head) if declared and b"xmlns" not in head and b"<!--" not in head else 0
    for match in _FIRST_TAG.finditer(xml, first):
        if match[1] == b"!DOCTYPE":
            # Refused unread, since it can define entities that expand or name other files.
            raise InputError("invalid_xml", f"{what} has a DOCTYPE, which is not read. Remove it.")
        is_declaration = (match[1] or b"").startswith(b"?") and not is_declared
        if start is None or is_declaration:
            start, is_declared = match.start(), is_declaration
        if match[1] and not match[1].startswith(b"?"):
            break
    preamble, xml = xml[: start or 0], xml[start or 0 :]
    # Stripping copies the whole document, which nearly always ends in a tag and a line break.
    if not xml[-_HEAD:].rstrip(_SPACE).endswith(b">"):
        xml = xml.rstrip(_PADDING + _SPACE)
    if preamble:
        # A declaration must come first, and its encoding no longer applies.
        declaration = _DECLARATION.match(xml)
        xml = b"\n" * preamble.count(b"\n") + xml[declaration.end() if declaration else 0 :]
    return xml, bool(preamble.strip())


def not_well_formed(what: str, error: etree.XMLSyntaxError) -> InputError:
    problem = error.msg
    if "depth" in problem:
        message = f"{what} is nested more than 256 deep, on line {error.lineno}. Flatten it."
    elif "HUGE" in problem or "too long" in problem:
        message = f"{what} has a value of over 10 MB on line {error.lineno}. Give it in a file."
    else:
        message = f"{what} is not well-formed XML: {problem}. Correct it there, or save it again."
    return InputError("invalid_xml", message)
