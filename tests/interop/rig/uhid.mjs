// Runs in the guest: makes an emulated HID device a real one to the kernel. Layouts are from <linux/uhid.h>.
import { open } from 'node:fs/promises';

const Event = { destroy: 1, output: 6, getReport: 9, gotReport: 10, create: 11, input: 12, setReport: 13, didSet: 14 };
const EVENT_BYTES = 4380;
const DATA_BYTES = 4096;
const BUS_USB = 3;
const EIO = 5;

const Item = { input: 0x81, output: 0x91, feature: 0xb1 };

/** A vendor-defined collection of byte-array reports, each given as [kind, ID or 0, length without the ID]. */
export function reportDescriptor(reports) {
  const head = [0x06, 0x00, 0xff, 0x09, 0x01, 0xa1, 0x01, 0x15, 0x00, 0x26, 0xff, 0x00, 0x75, 0x08];
  const items = reports.map(([kind, id, length]) => [id ? [0x85, id] : [], 0x95, length, 0x09, 0x01, Item[kind], 0x02]);
  return Buffer.from([...head, ...items.flat(2), 0xc0]);
}

/**
 * Returns a function that unplugs the device. The kernel's drivers send unnumbered reports bare, where hidraw passes on
 * the caller's leading 0; `addsReportId` puts it back.
 */
export async function plugIn(device, descriptor, { addsReportId = false } = {}) {
  const uhid = await open('/dev/uhid', 'r+');
  const send = (type, fill) => {
    const event = Buffer.alloc(EVENT_BYTES);
    event.writeUInt32LE(type);
    fill?.(event.subarray(4));
    return uhid.write(event);
  };

  async function answer(type, body) {
    if (type === Event.output) {
      const report = body.subarray(0, body.readUInt16LE(DATA_BYTES));
      for (const input of device.output(addsReportId ? Buffer.concat([Buffer.of(0), report]) : report)) {
        await send(Event.input, (reply) => reply.set(input, reply.writeUInt16LE(input.length)));
      }
    } else if (type === Event.getReport) {
      const report = device.getFeature(body[4]);
      await send(Event.gotReport, (reply) => {
        body.copy(reply, 0, 0, 4);
        reply.writeUInt16LE(report ? 0 : EIO, 4);
        if (report) reply.set(report, reply.writeUInt16LE(report.length, 6));
      });
    } else if (type === Event.setReport) {
      const isTaken = device.setFeature(body.subarray(8, 8 + body.readUInt16LE(6)));
      await send(Event.didSet, (reply) => reply.writeUInt16LE(isTaken ? 0 : EIO, body.copy(reply, 0, 0, 4)));
    }
  }

  const { product, serialNumber = '', vendorId, productId } = device.info;
  await send(Event.create, (body) => {
    body.write(product, 0);
    body.write(serialNumber, 192);
    body.writeUInt16LE(descriptor.length, 256);
    body.writeUInt16LE(BUS_USB, 258);
    body.writeUInt32LE(vendorId, 260);
    body.writeUInt32LE(productId, 264);
    body.set(descriptor, 276);
  });
  void (async () => {
    for (;;) {
      const { buffer } = await uhid.read(Buffer.alloc(EVENT_BYTES), 0, EVENT_BYTES, null);
      await answer(buffer.readUInt32LE(0), buffer.subarray(4));
    }
  })();
  return () => send(Event.destroy);
}
