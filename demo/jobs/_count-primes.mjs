// Runs in a child process, so the timer's ticks stay on time. The underscore keeps `loadTasks` from loading it.
export default function countPrimes({ data }) {
  let count = 0;
  for (let number = 2; number < data.below; number++) {
    let divisor = 2;
    while (divisor * divisor <= number && number % divisor) divisor++;
    if (divisor * divisor > number) count++;
  }
  return count;
}
