"""SBML Level 3 with the qual package (Chaouiya et al. 2013)."""

from dataclasses import replace
from html import escape

from canalsat.formats import writing
from canalsat.formats.limits import MAX_FILE_BYTES
from canalsat.formats.markup import Document, Element
from canalsat.formats.mathml import Translator
from canalsat.formats.reading import Draft, distinct_names, multi_valued
from canalsat.formats.tables import never_true, signs
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression, Wire
from canalsat.network.model import Network
from canalsat.network.printing import Notation, tree
from canalsat.network.text import brief, tidy


def read(text: str, source: str) -> Network:
    document = Document(text, source, "qualitativeSpecies")
    if document.root.tag != "sbml":
        raise document.error(document.root, "this XML is not SBML. Export the model as SBML-qual.")
    return _Reader(document).network()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document, self.draft = document, Draft(document.source)
        self.species: dict[str, Element] = {}
        for element in document.root.find(
            "model", "listOfQualitativeSpecies", "qualitativeSpecies"
        ):
            if not element.get("id") or element.get("id") in self.species:
                raise document.error(element, "this species needs an id of its own. Give it one.")
            self.species[element.get("id")] = element
        if not self.species:
            raise InputError(
                f"{document.source.name}: this is SBML without qual: it has no qualitative "
                "species, as in a model of reactions. canalsat needs a logical model; export one "
                "as SBML-qual."
            )
        self.nodes = distinct_names({key: self._label(key) for key in self.species})
        self.transitions = list(document.root.find("model", "listOfTransitions", "transition"))

    def _label(self, key: str) -> str:
        """The name of a species, unless it has none or that is another's id."""
        name = " ".join(tidy(self.species[key].get("name")).split())
        other = self.species.get(name)
        return key if not name or (other and other.get("name") in ("", name)) else name

    def _species_of(self, element: Element) -> str:
        key = element.get("qualitativeSpecies")
        if key not in self.species:
            raise self.document.error(element, f"there is no species {brief(key)}. Declare it.")
        return key

    def _check_levels(self, tested: set[str]) -> None:
        """Refuse the species that show a level over 1. `maxLevel` alone is often missing."""
        level = self.document.level
        many: set[str] = set()
        for transition in self.transitions:
            terms = [t for ts in transition.find("listOfFunctionTerms") for t in ts.children]
            if any((level(term, "resultLevel") or 0) > 1 for term in terms):
                many.update(map(self._species_of, transition.find("listOfOutputs", "output")))
            for element in transition.find("listOfInputs", "input"):
                if (level(element, "thresholdLevel") or 0) > 1:
                    tested.add(self._species_of(element))
        for key, element in self.species.items():
            top = level(element, "maxLevel")
            if max(top or 0, level(element, "initialLevel") or 0) > 1 or (
                top is None and key in tested
            ):
                many.add(key)
        if many:
            names = [name for key, name in self.nodes.items() if key in many]
            raise multi_valued(self.document.source.name, names)

    def network(self) -> Network:
        document, draft = self.document, self.draft
        self._check_levels(set())
        holds = {}
        constant = set()
        for key, element in self.species.items():
            draft.declare(self.nodes[key], document.offset(element.start))
            initial = document.level(element, "initialLevel")
            if document.flag(element, "constant"):
                constant.add(key)
            if document.level(element, "maxLevel") == 0:
                holds[self.nodes[key]] = 0
            elif initial is not None:
                (holds if key in constant else draft.initial)[self.nodes[key]] = initial
        tested: dict[str, Element] = {}
        for transition in self.transitions:
            outputs = [self._species_of(e) for e in transition.find("listOfOutputs", "output")]
            changing = [key for key in outputs if key not in constant]
            offset = document.offset(transition.start)
            if changing != outputs and any(transition.find("listOfFunctionTerms", "functionTerm")):
                draft.note(offset, "this transition's output is constant, so it keeps its state.")
            if not outputs:
                draft.note(offset, "this transition has no output, so it does nothing.")
            if changing and (rule := self._rule(transition, tested)):
                for key in changing:
                    draft.define(self.nodes[key], rule, offset)
        if tested:
            self._check_levels(set(tested))
        for key, element in tested.items():
            reason = f"{self.nodes[key]} has maxLevel 1, and never reaches the level tested here."
            draft.note(document.offset(element.start), reason)
        return replace(draft.network(), holds=holds)

    def _rule(self, transition: Element, tested: dict[str, Element]) -> Expression | None:
        """The function of a transition, or None if it has neither inputs nor terms."""
        document = self.document
        inputs = list(transition.find("listOfInputs", "input"))
        outputs = list(transition.find("listOfOutputs", "output"))
        for element in (*inputs, *outputs):
            if element.get("transitionEffect") not in ("", "none", "assignmentLevel"):
                raise document.error(
                    element,
                    "this consumes or produces levels as a Petri net does, which canalsat does "
                    "not analyse. Export the model as a logical one.",
                )
        terms = list(transition.find("listOfFunctionTerms", "functionTerm"))
        default = next(transition.find("listOfFunctionTerms", "defaultTerm"), None)
        if not terms and not default:
            if not inputs:
                return None
            raise document.error(
                transition,
                f"{brief(self.nodes[self._species_of(outputs[0])])} is regulated but has no "
                "function, so the file is a parametrised family of networks, which canalsat does "
                "not analyse. Give the transition its function terms.",
            )
        levels = {e.get("id"): document.level(e, "thresholdLevel") for e in inputs}
        levels |= {e.get("id"): document.level(e, "outputLevel") for e in outputs}
        translator = Translator(document, self.nodes, levels)
        builder = translator.builder
        for element in inputs:
            builder.input(self.nodes[self._species_of(element)])
        conditions: tuple[list[Wire], list[Wire]] = [], []
        for term in terms:
            if not (math := next(term.find("math"), None)):
                raise document.error(term, "this term has no math. Give it its condition.")
            conditions[self._result(term)].append(translator.condition(math))
        tested |= translator.above_one
        off, on = map(builder.any, conditions)
        if not never_true(builder, builder.all((off, on))):
            raise document.error(
                transition,
                "terms with the results 0 and 1 may hold at once. Keep those for one result, "
                "and leave the other to the defaultTerm.",
            )
        if not default and not never_true(builder, builder.any((off, on)) ^ 1):
            raise document.error(transition, "this transition has no defaultTerm. Add it.")
        return builder.build(off ^ 1 if default and self._result(default) else on)

    def _result(self, term: Element) -> int:
        result = self.document.level(term, "resultLevel")
        if result is None:
            raise self.document.error(term, "this term has no resultLevel. Add it.")
        return result


_MATHML = Notation(
    ("<false/>", "<true/>"),
    lambda key, state: f'<apply><eq/><ci>{key}</ci><cn type="integer">{state}</cn></apply>',
    opening=("<apply><and/>", "<apply><or/>"),
    joining=("", ""),
    closing="</apply>",
)


def is_name(name: str) -> bool:
    """Whether a `name` attribute gives this back unchanged."""
    return name.isprintable() and name == " ".join(tidy(name).split())


def write(network: Network) -> str:
    """Each node keeps its name, beside an id that SBML allows. A held input is held there too."""
    ids = writing.new_names(network.nodes)
    inner = writing.rename(network, ids)
    writing.check_length(
        ((node, inner.rules[ids.get(node, node)]) for node in network.rules),
        _MATHML,
        MAX_FILE_BYTES,
    )
    # Compartments and species share one space of ids.
    compartment = "cell"
    while compartment in inner:
        compartment += "_"
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"',
        ' xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1"',
        ' qual:required="true">',
        f'<model name="{escape(network.name)}">' if is_name(network.name) else "<model>",
        "<listOfCompartments>",
        f'  <compartment id="{compartment}" constant="true"/>',
        "</listOfCompartments>",
        "<qual:listOfQualitativeSpecies>",
    ]
    for node, key in zip(network.nodes, inner.nodes, strict=True):
        is_input = node not in network.rules
        held = f' qual:initialLevel="{network.holds[node]}"' if node in network.holds else ""
        lines.append(
            f'  <qual:qualitativeSpecies qual:id="{key}" qual:name="{escape(node)}" '
            f'qual:compartment="{compartment}" qual:constant="{str(is_input).lower()}" '
            f'qual:maxLevel="1"{held if is_input else ""}/>'
        )
    lines.append("</qual:listOfQualitativeSpecies>")
    if inner.rules:
        transitions = [line for key in inner.rules for line in _transition(key, inner.rules[key])]
        lines += ["<qual:listOfTransitions>", *transitions, "</qual:listOfTransitions>"]
    return "\n".join([*lines, "</model>", "</sbml>", ""])


def _transition(key: str, rule: Expression) -> list[str]:
    inputs = [
        f'      <qual:input qual:qualitativeSpecies="{name}" qual:transitionEffect="none" '
        f'qual:sign="{sign}"/>'
        for name, sign in zip(rule.inputs, signs(rule), strict=True)
    ]
    term = [
        '      <qual:functionTerm qual:resultLevel="1">',
        f'        <math xmlns="http://www.w3.org/1998/Math/MathML">{tree(rule, _MATHML)}</math>',
        "      </qual:functionTerm>",
    ]
    return [
        "  <qual:transition>",
        *(["    <qual:listOfInputs>", *inputs, "    </qual:listOfInputs>"] if inputs else []),
        "    <qual:listOfOutputs>",
        f'      <qual:output qual:qualitativeSpecies="{key}" '
        'qual:transitionEffect="assignmentLevel"/>',
        "    </qual:listOfOutputs>",
        "    <qual:listOfFunctionTerms>",
        f'      <qual:defaultTerm qual:resultLevel="{int(rule.root == 1)}"/>',
        *(term if rule.root > 1 else []),
        "    </qual:listOfFunctionTerms>",
        "  </qual:transition>",
    ]
