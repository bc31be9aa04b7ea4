// Preloaded into a stock daemon, this plants one fault. The environment says which:
//
//   PLANT_WHEN   send, receive, connect, or stop (at SIGTERM). Without it, nothing is planted.
//   PLANT_MATCH  hexadecimal bytes that the packet has; ".." is any byte, and "^" its start
//   PLANT_PORTS  FIRST-LAST, the ports that it may go to
//   PLANT_AFTER  so many such packets pass first
//   PLANT_EVERY  only every nth is struck
//   PLANT_DO     drop, flip OFFSET, put BYTES, swap, abort, segfault, overflow, undefined or leak
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <netinet/in.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define RTP_HEADER 12
#define LONGEST 4096

static const char *setting(const char *name, const char *fallback) {
  const char *value = getenv(name);
  return value ? value : fallback;
}

static bool is_when(const char *moment) { return !strcmp(setting("PLANT_WHEN", ""), moment); }

static bool is_action(const char *name) {
  return !strncmp(setting("PLANT_DO", ""), name, strlen(name));
}

static int hex_byte(const char *text) {
  unsigned value;
  return sscanf(text, "%2x", &value) == 1 ? (int)value : -1;
}

// Where the pattern begins in the packet, or -1.
static long find(const unsigned char *packet, size_t length) {
  const char *pattern = setting("PLANT_MATCH", "^");
  bool anchored = *pattern == '^';
  pattern += anchored;
  size_t bytes = strlen(pattern) / 2;
  for (size_t at = 0; at + bytes <= length && (at == 0 || !anchored); at++) {
    size_t same = 0;
    while (same < bytes &&
           (pattern[2 * same] == '.' || hex_byte(pattern + 2 * same) == packet[at + same]))
      same++;
    if (same == bytes) return (long)at;
  }
  return -1;
}

static bool goes_to_the_ports(const struct sockaddr *peer) {
  int first, last;
  if (sscanf(setting("PLANT_PORTS", ""), "%d-%d", &first, &last) != 2) return true;
  if (!peer || peer->sa_family != AF_INET) return false;
  int port = ntohs(((const struct sockaddr_in *)peer)->sin_port);
  return port >= first && port <= last;
}

static bool is_due(void) {
  static int seen;
  int count = ++seen - atoi(setting("PLANT_AFTER", "0"));
  return count > 0 && count % atoi(setting("PLANT_EVERY", "1")) == 0;
}

// The last three are for a build of this file with sanitizers.
static void misbehave(void) {
  static char *volatile block;
  static volatile int largest = INT_MAX;
  if (is_action("abort")) abort();
  if (is_action("segfault")) raise(SIGSEGV);
  if (is_action("undefined")) largest += 1;
  if (is_action("leak") || is_action("overflow")) block = malloc(24);
  if (is_action("overflow")) block[24] = 1;
  block = NULL;
}

// Holds back the speech of every other frame, and sends it in place of the next such frame's. The
// headers stay in order, so no jitter buffer can mend it.
static void swap(unsigned char *packet, size_t length) {
  static unsigned char held[LONGEST];
  static int count;
  unsigned char speech[LONGEST];
  if (count++ % 2) return;
  memcpy(speech, packet, length);
  if (count > 1) memcpy(packet + RTP_HEADER, held + RTP_HEADER, length - RTP_HEADER);
  memcpy(held, speech, length);
}

// Changes the packet as planted. False means that it is to be dropped.
static bool strike(const char *moment, unsigned char *packet, size_t length,
                   const struct sockaddr *peer) {
  long at = is_when(moment) && goes_to_the_ports(peer) ? find(packet, length) : -1;
  if (at < 0 || !is_due()) return true;
  const char *argument = strchr(setting("PLANT_DO", ""), ' ');
  if (is_action("flip") && (size_t)(at + atoi(argument)) < length) packet[at + atoi(argument)] ^= 1;
  if (is_action("put"))
    for (argument++; *argument; argument += 2) packet[at++] = (unsigned char)hex_byte(argument);
  if (is_action("swap")) swap(packet, length);
  misbehave();
  return !is_action("drop");
}

// Runs CALL with `data` pointing to the packet as the fault leaves it.
#define SENDING(peer, CALL)                                            \
  unsigned char copy[LONGEST];                                         \
  if (length > LONGEST || fd <= STDERR_FILENO) return CALL;            \
  data = memcpy(copy, data, length);                                   \
  return strike("send", copy, length, peer) ? CALL : (ssize_t)length

ssize_t write(int fd, const void *data, size_t length) {
  SENDING(NULL, REAL(write)(fd, data, length));
}

ssize_t send(int fd, const void *data, size_t length, int flags) {
  SENDING(NULL, REAL(send)(fd, data, length, flags));
}

ssize_t sendto(int fd, const void *data, size_t length, int flags, __CONST_SOCKADDR_ARG peer,
               socklen_t peer_length) {
  SENDING(peer.__sockaddr__, REAL(sendto)(fd, data, length, flags, peer, peer_length));
}

// Only for dropping, and only by the first piece. oRTP sends this way.
ssize_t sendmsg(int fd, const struct msghdr *message, int flags) {
  const void *data = message->msg_iov[0].iov_base;
  size_t length = message->msg_iov[0].iov_len;
  SENDING(message->msg_name, REAL(sendmsg)(fd, message, flags));
}

int sctp_send(int fd, const void *data, size_t length, const void *info, int flags) {
  SENDING(NULL, REAL(sctp_send)(fd, data, length, info, flags));
}

ssize_t recvfrom(int fd, void *data, size_t room, int flags, __SOCKADDR_ARG peer,
                 socklen_t *peer_length) {
  ssize_t length = REAL(recvfrom)(fd, data, room, flags, peer, peer_length);
  if (length > 0) strike("receive", data, (size_t)length, NULL);
  return length;
}

int connect(int fd, __CONST_SOCKADDR_ARG peer, socklen_t length) {
  if (strike("connect", NULL, 0, peer.__sockaddr__)) return REAL(connect)(fd, peer, length);
  errno = ECONNREFUSED;
  return -1;
}

static void on_sigterm(int number) {
  (void)number;
  misbehave();
  exit(0);
}

sighandler_t signal(int number, sighandler_t handler) {
  return REAL(signal)(number, number == SIGTERM && is_when("stop") ? on_sigterm : handler);
}

__attribute__((constructor)) static void plant(void) {
  if (is_when("stop")) signal(SIGTERM, on_sigterm);
}
