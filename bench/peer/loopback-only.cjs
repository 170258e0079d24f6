// The peer listens on every interface, and has no setting for that.
const { Server } = require('node:net');

const { listen } = Server.prototype;
Server.prototype.listen = function (port, ...rest) {
  const callback = rest.find((argument) => typeof argument === 'function');
  return listen.call(this, { port: port.port ?? port, host: '127.0.0.1' }, callback);
};
