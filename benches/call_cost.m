% The cost of a call from Octave, beside the SVD that users write by hand, and of a batch.
count = 2000;
b = repmat(eye(3), 1, 1, count) + 0.2 * randn(3, 3, count);
a = wahba.apply(randn(count, 4), b) + 0.05 * randn(3, 3, count);
best = inf(1, 3);
for turn = 1:10
  tic;
  for k = 1:count
    [q, rssd] = wahba.alignVectors(a(:, :, k), b(:, :, k));
  end
  took(1) = toc;
  tic;
  for k = 1:count
    [u, ~, v] = svd(a(:, :, k)' * b(:, :, k));
    c = u * diag([1 1 det(u * v')]) * v';
    rssd = norm(a(:, :, k) - b(:, :, k) * c', 'fro');
  end
  took(2) = toc;
  tic;
  [q, rssd] = wahba.alignVectors(a, b);
  took(3) = toc;
  best = min(best, 1e6 * took / count);
end
fprintf('Octave, 3 vectors: %.1f us a call; svd by hand takes %.1f us; in one batch %.3f us each\n', best);
