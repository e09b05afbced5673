"""Finds the two states of a tumbling hinge from the RMSD of every pair of frames. The trajectory is simulated."""

import numpy as np
import wahba
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.transform import Rotation

random = np.random.default_rng(1)
closed = random.normal(size=(60, 3)) * [10, 3, 3]
opened = np.where(closed[:, :1] > 0, Rotation.from_euler("z", 30, degrees=True).apply(closed), closed)
states = np.repeat([closed, opened], [120, 80], axis=0)
frames = states @ Rotation.random(200, rng=random).as_matrix() + random.normal(size=states.shape) * 0.2

labels = fcluster(linkage(wahba.pairwise_rmsd(frames), "average"), 2, "maxclust")
for label in np.unique(labels):
    members = frames[labels == label]
    fits = wahba.align_points(members[0], members)
    print(f"state {label}: {len(members)} frames, within an RMSD of {fits.rmsd.max():.1f} of the first")
