"""A visitor with no browser, who speaks Streamlit's protocol to a server on loopback."""

import asyncio

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect


class LightVisitor:
    """Like a browser, it keeps what it was sent, takes the values that the server sets, and polls
    when told to.
    """

    def __init__(self, port, page="", query="", kept_messages=12):
        self.kept_messages = kept_messages
        self.address = f"ws://127.0.0.1:{port}/_stcore/stream"
        self.page, self.query, self.page_hash = page, query, ""
        self.states, self.elements, self.cache, self.polls, self.errors = {}, {}, {}, {}, 0
        self.finished, self.drawn, self.is_polling, self.partial_runs = asyncio.Event(), {}, False, 0

    async def __aenter__(self):
        self.socket = await connect(
            self.address,
            subprotocols=["streamlit"],
            max_size=None,
            proxy=None,
            ping_interval=None,
            compression=None,
        )
        self.listening = asyncio.create_task(self._listen())
        await self.rerun()
        await self.settle()
        return self

    async def __aexit__(self, *_):
        for task in (self.listening, *self.polls.values()):
            task.cancel()
        await self.socket.close()

    async def rerun(self, *triggers, fragment=""):
        message = BackMsg()
        state = message.rerun_script
        state.query_string, state.page_name, state.page_script_hash = self.query, self.page, self.page_hash
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        state.widget_states.widgets.extend([*self.states.values(), *triggers])
        state.cached_message_hashes.extend(self.cache)
        if not fragment:
            self.finished.clear()
        await self.socket.send(message.SerializeToString())

    async def settle(self, patience_s=60):
        await asyncio.wait_for(self.finished.wait(), patience_s)

    def find(self, label):
        return next(element for name, element in self.elements.items() if name.startswith(label))

    async def slide(self, label, value):
        self._keep(self.find(label).id, [value])
        await self.rerun()

    async def click(self, label):
        await self.rerun(WidgetState(id=self.find(label).id, trigger_value=True))

    def shown(self, label):
        """Where a slider now stands."""
        return self.states[self.find(label).id].double_array_value.data[0]

    def _keep(self, widget, values):
        self.states[widget] = WidgetState(id=widget, double_array_value={"data": values})

    async def _poll(self, fragment, interval_s):
        while True:
            await asyncio.sleep(interval_s)
            await self.rerun(fragment=fragment)

    async def _listen(self):
        async for data in self.socket:
            message = ForwardMsg.FromString(data)
            if message.metadata.cacheable and not message.ref_hash:
                self.cache[message.hash] = message
                if len(self.cache) > self.kept_messages:
                    del self.cache[next(iter(self.cache))]
            self._take(message)

    def _take(self, message):
        kind = message.WhichOneof("type")
        if kind in ("delta", "ref_hash"):
            place = tuple(message.metadata.delta_path)
            if message.delta.HasField("add_block"):  # what it no longer holds goes
                self.drawn = {at: each for at, each in self.drawn.items() if at[: len(place)] != place}
            self.drawn[place] = message
        if kind == "page_info_changed":
            self.query = message.page_info_changed.query_string
        elif kind == "navigation":
            self.page_hash = message.navigation.page_script_hash
        elif kind == "new_session" and (fragments := set(message.metadata.run.fragment_ids)):
            self.is_polling = fragments <= set(self.polls)
            self.partial_runs += not self.is_polling
            self.drawn = self.drawn or self.drawn_before  # a whole page was begun, and given up
        elif kind == "new_session":
            self.is_polling = False
            self.drawn_before, self.drawn = self.drawn, {}
            self.finished.clear()
            while self.polls:
                self.polls.popitem()[1].cancel()
        elif kind == "auto_rerun" and (fragment := message.auto_rerun.fragment_id) not in self.polls:
            self.polls[fragment] = asyncio.create_task(self._poll(fragment, message.auto_rerun.interval))
        elif kind == "script_finished" and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            if not self.is_polling:
                self.finished.set()
        elif kind == "delta" and (name := message.delta.new_element.WhichOneof("type")):
            element = getattr(message.delta.new_element, name)
            self.errors += name == "exception"
            if name in ("slider", "metric", "button"):
                self.elements[element.label] = element
            if name == "slider" and element.set_value and element.value:
                self._keep(element.id, element.value)
