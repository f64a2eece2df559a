"""An HL7 receiver built on python-hl7."""

import asyncio
import contextlib
import threading

import hl7.mllp

from support.daemon import free_port


class Receiver:
    """`answer` gives each message's acknowledgement code, or None for silence."""

    def __init__(self):
        self.port, self.messages, self.answer = free_port(), [], lambda message: "AA"

    def section(self, keys=""):
        return f"[hl7]\nconnect = 127.0.0.1:{self.port}\nsending_facility = Ward & Co\n{keys}"

    async def serve(self, reader, writer):
        with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError), contextlib.closing(writer):
            while True:
                message = await reader.readmessage()
                code = self.answer(message)
                self.messages.append(message)
                if code:
                    writer.writemessage(message.create_ack(code))

    async def run(self):
        self.loop, self.ending = asyncio.get_running_loop(), asyncio.Event()
        async with await hl7.mllp.start_hl7_server(self.serve, "127.0.0.1", self.port, encoding="utf-8"):
            self.listening.set()
            await self.ending.wait()

    def __enter__(self):
        self.listening = threading.Event()
        self.thread = threading.Thread(target=asyncio.run, args=(self.run(),), daemon=True)
        self.thread.start()
        assert self.listening.wait(60)
        return self

    def __exit__(self, *_):
        self.loop.call_soon_threadsafe(self.ending.set)
        self.thread.join()

    def alert(self, alert_id):
        return [message for message in self.messages if is_alert(message) and parent(message) == str(alert_id)]

    def phases(self, alert_id):
        return [(value(message, "68481"), value(message, "68482")) for message in self.alert(alert_id)]


def is_alert(message):
    return message["MSH.F9.R1.C2"] == "R40"


def parent(message):
    return message["OBR.F3"] if value(message, "68481") == "start" else message["OBR.F29.R1.C2.S1"]


def rows(message):
    return {message[f"OBX{number}.F3"]: number for number in range(1, len(message.segments("OBX")) + 1)}


def value(message, code, field=5):
    return message[f"OBX{rows(message)[code]}.F{field}"]
