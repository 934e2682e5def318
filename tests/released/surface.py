"""What programs are written against, read from a built checkout, and what a later one must keep of it."""
import dataclasses
import inspect
import re


def commands(run, *path):
    """Each command's usage line and flags, by its words. `run` gives what some words print."""
    text = run(*path, "--help")
    text = run(*path, "--help-all") if "--help-all" in text else text
    usage = re.search(r"^Usage:\n +(.*)", text, re.MULTILINE)[1]
    flags = re.findall(r"^  (--[\w-]+)(?: <([^>]*)>)?( \(REQUIRED\))?", text, re.MULTILINE)
    found = {" ".join(path): {
        "arguments": re.findall(r"\[?<\w+>(?:\.\.\.)?\]?", usage),
        "flags": {name: {"takes": _takes(value), "required": bool(required)} for name, value, required in flags}}}
    for name in re.findall(r"^  ([a-z][\w-]*)", text.partition("\nCommands:\n")[2], re.MULTILINE):
        found.update(commands(run, *path, name))
    return found


def _takes(value):
    return {"": "nothing", "true|false": "nothing", "list": "several"}.get(value, "one")


def operations(declared):
    """The words, limits and files that the protocol declares in options, which `buf breaking` does not read."""
    return {name: {
        "files": operation.file_names,
        "options": {parameter.name: {
            "required": parameter.required, "range": [parameter.minimum, parameter.maximum],
            "words": [*parameter.words, *(choice.word for choice in parameter.choices), *parameter.accepts],
        } for parameter in operation.parameters}} for name, operation in declared.items()}


def library(package):
    """Each public class of the Python library, with its bases and the parameters of its members."""
    found = {}
    for name in package.__all__:
        kind = getattr(package, name)
        members = {member: _signature(value) for member, value in inspect.getmembers(kind)
                   if inspect.isfunction(value) and (member.startswith("__") or not member.startswith("_"))
                   and value.__module__.startswith(package.__name__)}
        fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
        found[name] = {"bases": [base.__name__ for base in kind.__mro__[1:] if issubclass(base, BaseException)],
                       "fields": [field.name for field in fields], "members": members}
    return found


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    return {"positional": [each.name for each in parameters if each.kind != each.KEYWORD_ONLY],
            "keywords": [each.name for each in parameters if each.kind == each.KEYWORD_ONLY],
            "required": [each.name for each in parameters if each.default is each.empty]}


def algorithms(provider):
    """Each QGIS algorithm by its id, with its parameters and outputs."""
    return {algorithm.id(): {
        "parameters": {parameter.name(): {
            "type": parameter.type(), "choices": parameter.options() if parameter.type() == "enum" else [],
            "required": not parameter.flags() & parameter.FlagOptional and parameter.defaultValue() is None,
        } for parameter in algorithm.parameterDefinitions()},
        "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
    } for algorithm in provider.algorithms()}


def breaks(released, current, path=()):
    """Each way in which the current surface fails a program that was written against the released one."""
    where, key = " > ".join(path), path[-1] if path else ""
    if isinstance(released, dict):
        for name, part in released.items():
            yield from breaks(part, current[name], (*path, name)) if name in current else [f"{where}: {name} is gone"]
        for name in current.keys() - released.keys():
            if key in ("flags", "options", "parameters") and current[name]["required"]:
                yield f"{where}: {name} is new and required"
    elif not _keeps(key, released, current):
        yield f"{where}: was {released}, is {current}"


def _keeps(key, released, current):
    if key == "required":
        return set(current) <= set(released) if isinstance(released, list) else released or not current
    if key == "range":
        return current[0] is None or (released[0] is not None and current[0] <= released[0]
                                      and current[1] >= released[1])
    if key == "arguments":
        return current[:len(released)] == released and all(new.startswith("[") for new in current[len(released):])

    # Callers give these by their place: QGIS scripts do so with choices.
    if key in ("positional", "fields", "choices"):
        return current[:len(released)] == released
    return set(released) <= set(current) if isinstance(released, list) else released == current
