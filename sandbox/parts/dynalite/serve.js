// Serves dynalite from memory on the loopback port given, until standard input closes.
const dynalite = require('dynalite');

dynalite({ createTableMs: 0, deleteTableMs: 0, updateTableMs: 0 })
  .listen(Number(process.argv[2]), '127.0.0.1');
process.stdin.on('end', () => process.exit(0)).resume();
