"""The window rules, by the name that `--rule` takes. A new rule is one file in this folder, and one line here."""

from monitor.method.rules.adaptive import Adaptive
from monitor.method.rules.paper import Paper
from monitor.method.rules.rule import Rule
from monitor.method.rules.sustained import Sustained

RULES: dict[str, Rule] = {
    "paper": Paper(),
    "adaptive": Adaptive(),
    "sustained": Sustained(),
}
