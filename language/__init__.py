"""Words for people, in both of the product's languages."""

from language.problems import InvalidInput, Problem
from language.text import LANGUAGES, Language, Text

__all__ = ["LANGUAGES", "InvalidInput", "Language", "Problem", "Text"]
