export default { every: '1s', callback: () => process.memoryUsage().rss };
