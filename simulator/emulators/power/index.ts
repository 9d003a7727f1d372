export { serveDp832 } from './dp832.js';
export { serveUsbRelay } from './usb-relay.js';
