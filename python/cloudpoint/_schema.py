"""The manifest's JSON Schema, from which the models' classes and the help on keys are made."""

import json
import textwrap
from collections.abc import Container
from typing import Any, TypeAlias

from . import _native

Schema: TypeAlias = dict[str, Any]

DEFINITIONS: dict[str, Schema] = json.loads(_native.manifest_schema())["$defs"]


def resolved(schema: Schema) -> Schema:
    """With what it refers to, and without the `null` of an optional key."""
    if "$ref" in schema:
        return DEFINITIONS[schema["$ref"].rpartition("/")[2]] | schema
    kinds = [kind for kind in schema.get("anyOf", []) if kind.get("type") != "null"]
    return resolved(kinds[0]) | schema if len(kinds) == 1 else schema


def choices(schema: Schema) -> list[str]:
    """The words that a key takes, if it takes no others."""
    schema = resolved(schema)
    return [kind["const"] for kind in schema.get("oneOf", []) if "const" in kind] or schema.get("enum", [])


def key_help(keys: Schema, *, omitted: Container[str] = (), label: str = "") -> str:
    """A paragraph for each key; with a `label`, for each whose description starts with it."""
    paragraphs = []
    for key, schema in keys["properties"].items():
        text = resolved(schema).get("description", "")
        if key in omitted or not key.islower() or not text.startswith(label):
            continue
        words = " or ".join(map(json.dumps, choices(schema)))
        default = f"Default: {schema['default']!r}." if "default" in schema else ""
        parts = [f"{key}:", text.removeprefix(label), words and f"{words}.", default]
        paragraph = " ".join(filter(None, parts))
        paragraphs.append(textwrap.fill(paragraph, 100, initial_indent="    ", subsequent_indent="        "))
    return "\n".join(paragraphs)


def add_help(owner: object, keys: str) -> None:
    """Appends the keys to a docstring."""
    first, _, rest = (owner.__doc__ or "").partition("\n")
    owner.__doc__ = f"{first}\n{textwrap.dedent(rest)}".rstrip() + f"\n\nKeys:\n{keys}"
