"""Prints the type stubs of the Python package's models, from the manifest's JSON Schema."""

import json
import sys
from pathlib import Path
from typing import Any

TYPES = {
    "number": "float",
    "integer": "int",
    "boolean": "bool",
    "string": "str",
    "null": "None",
    "object": "Mapping[str, object]",
}


def annotation(key: str, schema: dict[str, Any], definitions: dict[str, dict[str, Any]]) -> str:
    if key == "path" or "/Matrix" in json.dumps(schema):
        return "FilePath | Tabular"
    schema = definitions.get(schema.get("$ref", "").rpartition("/")[2], schema)
    if "anyOf" in schema:
        return " | ".join(annotation(key, kind, definitions) for kind in schema["anyOf"])
    if "items" in schema:
        return f"Sequence[{annotation(key, schema['items'], definitions)}]"
    words = [kind.get("const") for kind in schema.get("oneOf", [])]
    if words and all(words):
        return f"Literal[{', '.join(map(json.dumps, words))}]"
    kinds = schema.get("type")
    if isinstance(kinds, list):
        # YAML's bare `2024` or `true` may stand for text, which Python can quote.
        return "str | None" if "boolean" in kinds[1:] else " | ".join(TYPES[kind] for kind in kinds)
    return TYPES.get(str(kinds), "object")


def stubs(definitions: dict[str, dict[str, Any]]) -> str:
    classes = {}
    for model in definitions["ModelKeys"]["oneOf"]:
        keys = [
            f"{key}: {annotation(key, schema, definitions)}{'' if key in model['required'] else ' = ...'}"
            for key, schema in model["properties"].items()
            if key != "type"
        ]
        parameters = ["self", "side: float | None = None", *(["*"] if keys else []), *keys]
        lines = "".join(f"        {parameter},\n" for parameter in parameters)
        name = model["properties"]["type"]["const"].title().replace("_", "")
        classes[name] = f"\nclass {name}(Model):\n    def __init__(\n{lines}    ) -> None: ...\n"
    names = "".join(f'    "{name}",\n' for name in sorted(classes))
    return (
        "# `just schema` writes this file.\nfrom collections.abc import Mapping, Sequence\nfrom typing import Literal\n\n"
        f"from ._keys import FilePath, Tabular\nfrom .model import Model\n\n__all__ = [\n{names}]\n{''.join(classes.values())}"
    )


if __name__ == "__main__":
    sys.stdout.write(stubs(json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))["$defs"]))
