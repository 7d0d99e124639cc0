"""A Codec for any Hugging Face tokenizer with a chat template."""

import threading
from collections.abc import Callable
from typing import Any

from bhave.environment import Opening
from bhave.train.rollout import Action

Tools = list[dict[str, Any]]
Parser = Callable[[list[int], list[int], Tools], list[Action]]  # from a prompt and its reply to the calls

_MARK = "END-OF-THE-REPLY"


def _tools(opening: Opening) -> Tools:
    return [{"type": "function", "function": tool} for tool in opening.tools]


class ChatCodec:
    """`parse` reads the policy's own syntax for calls. Without it, calls are JSON in the reply's text."""

    def __init__(self, tokenizer: Any, parse: Parser | None = None, **template_options: object) -> None:
        self._tokenizer, self._parse, self._options = tokenizer, parse, template_options
        self._lock = threading.Lock()  # a fast tokenizer is not for several threads

    def prompt(self, opening: Opening) -> list[int]:
        messages = [
            {"role": "system", "content": opening.system},
            {"role": "user", "content": opening.prompt},
        ]
        return self._encode(self._render(messages, _tools(opening)))

    def actions(self, opening: Opening, prompt: list[int], reply: list[int]) -> list[Action]:
        with self._lock:
            calls = self._parse(prompt, reply, _tools(opening)) if self._parse else []
            return calls or [self._tokenizer.decode(reply, skip_special_tokens=True)]

    def results(self, reply: list[int], results: list[tuple[Action, str]]) -> list[int]:
        # Templates rewrite earlier turns, so take only what follows a stand-in for the reply.
        messages = [{"role": "user", "content": "."}, {"role": "assistant", "content": _MARK}]
        for action, result in results:
            messages.append({"role": "user" if isinstance(action, str) else "tool", "content": result})
        tokens = self._encode(self._render(messages, None).partition(_MARK)[2])
        # The policy closes its own turn, unless it was cut short.
        return tokens[1:] if reply[-1:] == tokens[:1] else tokens

    def _render(self, messages: list[dict[str, str]], tools: Tools | None) -> str:
        text: str = self._tokenizer.apply_chat_template(
            messages, tools=tools, add_generation_prompt=True, tokenize=False, **self._options
        )
        return text

    def _encode(self, text: str) -> list[int]:
        with self._lock:
            return list(self._tokenizer.encode(text, add_special_tokens=False))
