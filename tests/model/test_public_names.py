"""What `help` and an editor show of the public interface."""

import inspect

import pytest

import fcapa_model
from fcapa_model import drawing, studies
from fcapa_model.validation import Record

PUBLIC = {
    name: getattr(module, name) for module in (fcapa_model, studies, drawing) for name in module.__all__
}


def test_every_public_function_class_and_method_has_a_docstring():
    missing = []
    for name, thing in PUBLIC.items():
        if callable(thing) and (not thing.__doc__ or thing.__doc__.startswith(f"{name}(")):
            missing.append(name)
        for key, member in vars(thing).items() if inspect.isclass(thing) else ():
            is_method = isinstance(member, property) or inspect.isfunction(member)
            if is_method and not key.startswith("_") and not member.__doc__:
                missing.append(f"{name}.{key}")
    assert not missing


@pytest.mark.parametrize(
    "name", [n for n, one in PUBLIC.items() if inspect.isclass(one) and issubclass(one, Record)]
)
def test_a_records_signature_lists_its_keys(name):
    record = PUBLIC[name]
    parameters = inspect.signature(record).parameters
    assert list(parameters) == [key for key in record.model_fields if key != "own_schemes"]
    for key, parameter in parameters.items():
        assert parameter.kind is parameter.KEYWORD_ONLY
        assert (parameter.default is parameter.empty) == record.model_fields[key].is_required()
