import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';

export interface TcpServer {
  readonly port: number;
  /** `tcp://127.0.0.1:N`, as a bench file takes it. */
  readonly url: string;
  /** Cuts every connection and keeps listening. */
  dropConnections(): void;
  close(): Promise<void>;
}

/** Listens on a free loopback port. A client that vanishes is not an error. */
export async function serveTcp(onConnection: (socket: Socket) => void): Promise<TcpServer> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
    socket.on('error', () => socket.destroy());
    onConnection(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const dropConnections = (): void => sockets.forEach((socket) => socket.destroy());
  return {
    port,
    url: `tcp://127.0.0.1:${port}`,
    dropConnections,
    close: () =>
      new Promise((done) => {
        server.close(() => done());
        dropConnections();
      }),
  };
}
