"""A class for each model that a manifest can name, made from the library's registry."""

from inspect import Parameter, Signature

from ._schema import DEFINITIONS, Schema, add_help, key_help
from .model import Model


def _model_class(schema: Schema) -> type[Model]:
    word, required = schema["properties"]["type"]["const"], schema.get("required", [])
    keys = [
        Parameter(key, Parameter.KEYWORD_ONLY, default=Parameter.empty if key in required else about.get("default"))
        for key, about in schema["properties"].items()
        if key != "type"
    ]
    members = {
        "_type": word,
        "__doc__": f"{schema.get('description', '')}\n\n{Model.__doc__}",
        "__module__": __name__,
        "__signature__": Signature([Parameter("side", Parameter.POSITIONAL_OR_KEYWORD, default=None), *keys]),
    }
    model = type(word.title().replace("_", ""), (Model,), members)
    if keys:
        add_help(model, key_help(schema, omitted=["type"]))
    return model


_CLASSES = {model.__name__: model for model in map(_model_class, DEFINITIONS["ModelKeys"]["oneOf"])}
globals().update(_CLASSES)
__all__ = list(_CLASSES)
