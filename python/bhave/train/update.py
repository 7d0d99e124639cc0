"""The rollouts of one update: the pool names the tasks, and says which groups to keep."""

import logging
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from statistics import fmean
from threading import Event

from bhave.train.pool import Pool
from bhave.train.rollout import Codec, Rollout, World, agent_world
from bhave.train.settings import Settings

Group = list[Rollout]


class Update:
    """Call one of the `run` methods. `kept` falls short of `settings.groups` only if the pool runs out."""

    def __init__(
        self, pool: Pool, codec: Codec, settings: Settings, world: Callable[[], World] | None = None
    ) -> None:
        self._pool, self._codec, self._settings = pool, codec, settings
        self._world = world or agent_world(settings)
        self.kept: list[Group] = []
        self.discarded: list[Group] = []
        self._running: list[Group] = []
        self._over = Event()
        self._start(pool.begin(groups=settings.groups, oversample=settings.oversample))

    def run_in_batches(self, generate: Callable[[list[list[int]]], list[list[int]]]) -> None:
        """For a policy in this process, which answers many contexts at once."""
        try:
            with ThreadPoolExecutor(self._settings.conversations) as threads:
                while batch := self._unfinished()[: self._settings.conversations]:
                    replies = generate(list(threads.map(Rollout.context, batch)))
                    list(threads.map(Rollout.advance, batch, replies))
                    self._settle({each for group in self._running for each in group if each.done})
        finally:
            self._close()

    def run_on_threads(self, generate: Callable[[list[int]], list[int]]) -> None:
        """For a policy behind a server: each conversation goes at its own pace."""

        def converse(rollout: Rollout) -> None:
            while not rollout.done and not self._over.is_set():
                reply = generate(rollout.context())
                if not self._over.is_set():
                    rollout.advance(reply)

        threads = ThreadPoolExecutor(self._settings.conversations)
        futures: dict[Rollout, Future[None]] = {}
        try:
            while self._running and not self._over.is_set():
                waiting = [each for group in self._running for each in group if each not in futures]
                futures |= {each: threads.submit(converse, each) for each in waiting}
                ended = {each for each, future in futures.items() if future.done()}
                for each in ended:
                    futures[each].result()
                if not self._settle(ended):
                    wait([futures[each] for each in futures.keys() - ended], return_when=FIRST_COMPLETED)
        finally:
            self._over.set()
            threads.shutdown(cancel_futures=True)
            self._close()

    def metrics(self) -> dict[str, float]:
        """The reward is the mean over every complete group, kept or not."""
        rewards = [rollout.reward for group in self.kept + self.discarded for rollout in group]
        counts = {"groups_kept": float(len(self.kept)), "groups_discarded": float(len(self.discarded))}
        return counts | ({"reward": fmean(rewards)} if rewards else {})

    def _start(self, tasks: list[str]) -> None:
        for task in tasks:
            size = self._settings.group_size
            self._running.append(
                [Rollout(task, self._world(), self._codec, self._settings) for _ in range(size)]
            )

    def _unfinished(self) -> list[Rollout]:
        running = [] if self._over.is_set() else self._running
        return [rollout for group in running for rollout in group if not rollout.done]

    def _settle(self, ended: set[Rollout]) -> bool:
        """Records the groups whose rollouts have all ended. Returns whether there were any."""
        complete = [group for group in self._running if ended.issuperset(group)]
        for group in complete:
            if not self._over.is_set():
                self._record(group)
        return bool(complete)

    def _record(self, group: Group) -> None:
        self._running.remove(group)
        fault = next((rollout.fault for rollout in group if rollout.fault), None)
        recorded = self._pool.record(group[0].task, [] if fault else [rollout.record() for rollout in group])
        if fault:
            logging.getLogger(__name__).warning("a group of %s was dropped: %s", group[0].task, fault)
        else:
            (self.kept if recorded.kept else self.discarded).append(group)
        self._start(recorded.start)
        if recorded.full:
            self._over.set()

    def _close(self) -> None:
        for group in self._running:
            for rollout in group:
                rollout.close()
