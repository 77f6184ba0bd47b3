# Copies standard input in pieces of random size, and stalls now and then. The argument is the seed.
srand shift;
my $largest = 2 ** (8 + int rand 10);
my $stalls = 4;
while (sysread STDIN, my $piece, 1 + int rand $largest) {
  substr $piece, 0, syswrite(STDOUT, $piece) // die($!), '' while length $piece;
  select undef, undef, undef, rand 0.15 if rand() < 0.2 && $stalls-- > 0;
}
