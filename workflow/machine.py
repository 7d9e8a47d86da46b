"""A transition table, and the ``transitions`` machine, buttons and diagram that follow from it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, TypeVar

from transitions import Machine

from language import Text
from workflow.refusals import Conflict, Forbidden
from workflow.roles import ROLE_LABELS, Role

NEW = "new"
"""The state of something that does not exist yet."""

F = TypeVar("F", bound=Hashable)


@dataclass(frozen=True)
class Step(Generic[F]):
    """One row of the table.

    A ``target`` of None leaves the state as it is. ``when`` chooses between rows of one action.
    A guard raises a ``Conflict`` rather than returning False, because the user must be told why.
    """

    action: str
    roles: tuple[Role, ...]
    sources: tuple[str, ...]
    target: str | None
    when: Callable[[F], bool] | None = None
    guards: tuple[Callable[[F], None], ...] = ()


@dataclass(frozen=True)
class Offer:
    """An action that fits the role and the state; ``obstacle`` is what a guard has against it now."""

    action: str
    label: Text
    obstacle: Text | None


class _Token:
    """What the shared machine moves; adding real objects to it as models would leak them."""

    __slots__ = ("state",)

    def __init__(self, state: str) -> None:
        self.state = state


def _condition(step: Step[F]) -> Callable[[F], bool]:
    def passes(facts: F) -> bool:
        if step.when and not step.when(facts):
            return False
        for guard in step.guards:
            guard(facts)
        return True

    return passes


class Flow(Generic[F]):
    """A workflow over facts of type ``F``. It holds no state of its own, so threads share it.

    Facts are immutable, and guards look at nothing else, so the machine need not be asked the same question twice.
    """

    def __init__(self, states: Mapping[str, Text], actions: Mapping[str, Text], steps: Sequence[Step[F]]) -> None:
        self.states, self.actions, self.steps = states, actions, steps
        self._machine = Machine(None, states=[NEW, *map(str, states)], initial=NEW, auto_transitions=False)
        self._roles: dict[str, list[Role]] = {action: [] for action in actions}
        self._rows: dict[tuple[str, str], list[Step[F]]] = {}
        for step in steps:
            self._roles[step.action] += [role for role in step.roles if role not in self._roles[step.action]]
            for source in map(str, step.sources):
                self._rows.setdefault((step.action, source), []).append(step)
                self._machine.add_transition(step.action, source, str(step.target or source), _condition(step))
        self._known_target = lru_cache(maxsize=1024)(self._target)

    def check_role(self, action: str, role: Role) -> None:
        if role not in self._roles[action]:
            label, who = self.actions[action], [ROLE_LABELS[r] for r in self._roles[action]]
            raise Forbidden(
                Text(
                    f"「{label.zh}」須由{'或'.join(w.zh for w in who)}辦理。",
                    f'"{label.en}" is for: {", ".join(w.en for w in who)}.',
                )
            )

    def check_state(self, action: str, role: Role, state: str) -> None:
        if not any(role in step.roles for step in self._rows.get((action, state), ())):
            raise self._wrong_state(action, state)

    def fits(self, action: str, state: str, facts: F) -> bool:
        return any(step.when is None or step.when(facts) for step in self._rows.get((action, state), ()))

    def advance(self, action: str, role: Role, state: str, facts: F) -> str:
        """The state that the action leads to, or a refusal."""
        return self._known_target(action, role, state, facts)

    def _target(self, action: str, role: Role, state: str, facts: F) -> str:
        self.check_role(action, role)
        self.check_state(action, role, state)
        token = _Token(str(state))
        if not self._machine.events[action].trigger(token, facts):
            raise self._wrong_state(action, state)
        return token.state

    def offers(self, role: Role, state: str, facts: F) -> list[Offer]:
        found = []
        for action, label in self.actions.items():
            if any(role in step.roles for step in self._rows.get((action, state), ())) and self.fits(
                action, state, facts
            ):
                try:
                    self.advance(action, role, state, facts)
                except Conflict as conflict:
                    found.append(Offer(action, label, conflict.text))
                else:
                    found.append(Offer(action, label, None))
        return found

    def diagram(self) -> str:
        """Mermaid source."""
        arrows: dict[tuple[str, str], dict[str, None]] = {}
        for step in self.steps:
            for source in step.sources:
                arrows.setdefault(("[*]" if source == NEW else source, step.target or source), {})[step.action] = None
        lines = [f"    {source} --> {target}: {', '.join(names)}" for (source, target), names in arrows.items()]
        return "\n".join(["stateDiagram-v2", *lines])

    def _wrong_state(self, action: str, state: str) -> Conflict:
        now, label = self.states.get(state, Text("尚未建立", "not yet created")), self.actions[action]
        return Conflict(
            "wrong_state",
            Text(
                f"目前狀態為「{now.zh}」，不能{label.zh}。請回到案件頁面查看現在可以辦理的事項。",
                f'"{label.en}" is not possible while the state is "{now.en}". '
                "Open the case to see what can be done now.",
            ),
        )
