import { feed, flatField, fromEightBit, needs, section, test } from 'adv8005-hil';

const format = '720p60';
const orange = fromEightBit(200, 120, 40);
const stimulus = { format, picture: flatField(orange) } as const;

// The suite's name, `my-board`, is also in the file's name.
section('my-board', '2.2.1', 'The routes that our product uses', () => {
  test(
    'The HDMI input reaches Tx1 unchanged',
    {
      id: 'rx-to-tx1',
      covers: ['UG707-2.2.1-tx1-mux'],
      needs: [needs.source('rx', stimulus), needs.sink('tx1', ['pixels'], { format })],
      verifies: ['tx1_inp_sel'],
    },
    async (context) => {
      const { dut, sink, check } = context;
      await dut.tx1.start({ from: await feed(context, 'rx', stimulus), format });

      const [centre] = check.present('picture', await sink.tx1.pixels([{ x: 640, y: 360 }]), sink.tx1);
      orange.forEach((code, channel) => {
        check(`channel ${'RGB'[channel]}`, centre?.[channel], sink.tx1, 'codes').equals(code, 'the colour sent');
      });
    },
  );
});
