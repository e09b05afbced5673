% The mounting of one accelerometer relative to another, from gravity in 200 poses.
% The measurements are simulated.
sigma = 0.02;
reference = randn(200, 3);
reference = 9.81 * reference ./ sqrt(sum(reference.^2, 2));
mounted = wahba.apply([cosd(1.5) 0 0 sind(1.5)], reference) + sigma * randn(200, 3);

[q, rssd, S] = wahba.alignVectors(mounted, reference);

fprintf('mounting [w x y z]: %.5f %.5f %.5f %.5f\n', q);
fprintf('turned by %.2f degrees\n', 2 * acosd(q(1)));
fprintf('1-sigma error in degrees: %.4f %.4f %.4f\n', sigma * sqrt(diag(S)) * 180 / pi);
fprintf('RMSD %.3f m/s^2\n', rssd / sqrt(200));
