export interface SocketEnd {
  address: string;
  port: number;
}

/** One direction of one link, in which a relay can stand. What is sent on one that has closed is lost. */
export interface Way {
  from: SocketEnd;
  to: SocketEnd;
  isDatagram: boolean;
  send(bytes: Buffer): void;
  /** Ends its connection, if it has one. */
  cut(): void;
}
