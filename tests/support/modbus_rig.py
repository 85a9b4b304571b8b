"""A program that is a pymodbus server on a loopback port or a serial path."""

import sys

from pymodbus import datastore, server, transaction


def serve(place):
    """Stations 1 and 2 have 16 of everything, and print each change that is written."""

    class Block(datastore.ModbusSequentialDataBlock):
        def __init__(self, name, values=()):
            super().__init__(0, [*values, *[0] * (16 - len(values))])
            self.name = name

        def setValues(self, address, values):
            for place, value in enumerate(values, address):
                if self.values[place] != value:
                    print(f"{self.name}{place}={int(value):x}", flush=True)
            super().setValues(address, values)

    def station(number):
        return datastore.ModbusSlaveContext(
            co=Block(f"{number}:coil"),
            hr=Block(f"{number}:register"),
            di=Block("", [1]),
            ir=Block("", [0xE979, 0x42F6, 0xFB2E]),  # 123.456 as cdab, and -1234
            zero_mode=True,
        )

    context = datastore.ModbusServerContext({1: station(1), 2: station(2)}, single=False)
    if place.isdigit():
        address = "127.0.0.1", int(place)
        server.StartTcpServer(context=context, address=address, allow_reuse_address=True)
    else:
        framer = transaction.ModbusRtuFramer
        server.StartSerialServer(context=context, framer=framer, port=place, baudrate=19200)


if __name__ == "__main__":
    serve(sys.argv[1])
